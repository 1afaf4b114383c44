"""What is checked once a plan is made: `verify` finds faults, and `warnings` what to look at in a sound plan."""
