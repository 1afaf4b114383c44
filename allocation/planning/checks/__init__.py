"""What is checked once a plan is made: `verify` finds faults, `simulation` tries it on many days, and
`warnings` says what to look at in a sound plan.
"""
