"""Smoke: where it comes from, what it does to people, and whether they are out in time."""
