"""The 3D pane: its canvas, its menus, and the mouse and keys in it."""
