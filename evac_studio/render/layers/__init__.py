"""Drawing with OpenGL: the canvas, and a layer for each kind of thing."""
