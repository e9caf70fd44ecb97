"""Text and cards, drawn with Pillow and laid over a finished picture."""
