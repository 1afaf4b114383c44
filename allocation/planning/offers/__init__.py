"""Going down the queue one person at a time: for ranked choices, fallback permits and campuses with no walks.

wishes   each person's options, the best first
planner  the steps below, in order; start here
queue    who gets which option
seats    who is in which spaces, and shifting people with no choices to make room
ledger   whether some spaces have room for one more
lots     from those spaces to a lot for each person, at the least walk
"""
