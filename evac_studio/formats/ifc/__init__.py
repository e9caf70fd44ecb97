"""From an IFC building model to a scenario, by its geometry rather than by what it says of itself."""
