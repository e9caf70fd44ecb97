"""What every run offers to the view."""
