"""The walkable space as square cells, for fire, maps and cellular movement."""
