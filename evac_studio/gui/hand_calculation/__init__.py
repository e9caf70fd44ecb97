"""The hand calculation beside the plan: it follows every edit, and stands beside each simulated time."""
