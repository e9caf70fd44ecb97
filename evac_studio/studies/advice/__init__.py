"""Design advice: changes to a plan, tried by simulation and ranked by what they gain."""
