"""What the ground does to those who walk on it: escalators and zones."""
