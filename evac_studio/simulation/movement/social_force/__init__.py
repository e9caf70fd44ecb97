"""Movement `social_force`: Helbing's model of escape panic."""
