"""What is where in a picture, worked out without OpenGL."""
