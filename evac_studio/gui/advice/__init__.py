"""Design advice in the window."""
