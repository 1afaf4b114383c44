"""A campus's lot counts, and the permits that were out when they were taken.

Bringing them in
    readings      stored counts: loading, adding and deleting
    issued        the permits out, with the dates from which they apply
    uploads       both in an upload: the preview's questions, and Apply
    received      counts that a sensor system sends through the API
    losses        what deleting a lot or permit type takes with it

Learning from them
    days          the dates of term, and the days that the user left out or put back
    learning      the proposal, accepting it, and the drift from the plan in force
"""
