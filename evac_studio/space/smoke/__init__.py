"""The building as smoke finds it: rooms under ceilings, divided into zones, and the vents between them."""
