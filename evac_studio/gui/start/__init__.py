"""The start page, with a picture of each example."""
