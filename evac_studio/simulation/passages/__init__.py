"""What doors, exits, stairs and gaps do to people, under every model."""
