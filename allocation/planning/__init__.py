"""The mathematics: frozen dataclasses in, a plan out. No Django.

Each imports only from those above it.

    plan        the options of a run, and its answer
    inputs/     a campus, and changes to it
    solver/     transportation problems, through `linprog`
    admitting/  risks, each section's limit, and the queue
    placing/    the least walk and the fewest moves, within given limits
    mixing/     limits, the queue and placement where permits with different rates share spaces
    admission   who gets a permit
    waiting     why the others wait
    parking     where the admitted park, by `placing/` and `mixing/` together
    results     from who is in which section to a plan with its risks
    least_walk  those steps together, for people who take any lot
    offers/     instead, one person at a time: choices and fallbacks
    rehousing   or the holders alone, after a closure
    checks/     the independent checker, and warnings
    planner     chooses among those three, and checks the plan; start here
    analysis/   what is worked out before or after a plan
    suggesting/ what to change: spaces to re-sign, and who to serve first

Small helpers: names (matching and order), phrases (English and numbers as text), progress, rounding.
"""
