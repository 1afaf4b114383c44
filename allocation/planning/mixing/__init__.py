"""Planning where permits with different rates share spaces, so that a section's limit depends on its mix.

In the order in which data flows:

    planner             the steps below, in order; start here
    part                the types and sections that such spaces tie together
    bounds              how large such a part may be
    chance_constraints  whether a mix fits a section
    shares              each lot's share of its zone's capacity
    capacity            the chance constraints for `linprog`: linearised, or listed mix by mix
    program             who can be served within that capacity
    tied                the same, more quickly, for people who have one slot
    queue               going down the queue, under a ceiling
    holders             the permits that current holders already fill
    levels              the least risks that place everybody, under equal risk
    decision            who is admitted, and at what risk, in the LP relaxation
    relaxation          the least walk in the LP relaxation
    rounding            its permits as whole numbers
    assignment          people in those permits, and then in whatever still fits
    giving_way          permits of later people, handed to those who wait ahead of them
    standing            the holders left as they are, where a new plan differs only by rounding
    milp                the best whole-number plan, for a small campus

`search` is the bisection that several of them use.
"""
