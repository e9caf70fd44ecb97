"""Simulating and replaying, off the window's thread."""
