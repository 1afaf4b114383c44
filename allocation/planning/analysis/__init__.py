"""What is worked out before or after a plan, to explain it. None of it changes a plan."""
