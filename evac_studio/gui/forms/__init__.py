"""Property forms, generated from the settings of scenario classes. A new parameter class needs no code here."""
