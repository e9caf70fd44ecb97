"""Videos and stills of a recorded run."""
