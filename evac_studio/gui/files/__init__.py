"""Opening, saving and recovering scenarios. Nothing here may cost the user any work."""
