"""The people of a run: who they are, their state from start to end, and who is near whom."""
