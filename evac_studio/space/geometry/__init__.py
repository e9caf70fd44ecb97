"""The plan as shapes: floors, walls and flights in a local frame, and helpers on top of shapely."""
