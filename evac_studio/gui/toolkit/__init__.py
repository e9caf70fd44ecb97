"""Qt helpers that know nothing of scenarios: widgets, dialogs, the theme and background work."""
