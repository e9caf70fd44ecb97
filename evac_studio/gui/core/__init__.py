"""What every feature builds on: the shell, the frame of the window, its menus and the open document."""
