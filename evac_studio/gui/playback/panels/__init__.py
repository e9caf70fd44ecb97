"""What stands round the 3D pane: the transport, the live counts and the inspector."""
