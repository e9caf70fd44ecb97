"""Saving a run as results, a video or a picture, and opening saved results."""
