"""The rooms of a building and the passages between them, from exact geometry."""
