"""Shortest paths at any angle, and the graph of routes from room to room."""
