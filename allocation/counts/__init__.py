"""Lot counts in, show-up rates and swing out. No Django.

In the order in which data flows:

From readings to peaks
    readings     the counts, and the permits that were out at the time
    zone_permits those permits by zone, and back
    places       what each series speaks for, and which are added up: a zone's lots, less visitors' cars
    permits      the permits behind each series on each day
    hours        hourly medians, without impossible readings
    rounds       adding up lots that were counted in one round
    days         which days are used, and why the others are not; `stuck` finds stuck sensors
    peaks        a period's peak on each day
    evidence     the peaks of all periods, and the sections that they speak for

Learning
    learn        the steps below, in turn; start here
    obstacles    lots that give no estimate, or only a floor; `off_peak` finds those counted at quiet hours
    mixes        which permit types can be told apart
    cells        peaks that are alike, and what the planner's model expects of them
    fit          rates and turnouts
    weekdays     which weekdays share their rates
    swing        swings, shrunk and widened
    check        fitting on alternate weeks and testing on the rest
    seen         the counts' plain averages, which the fit must agree with
    trend        turnout that rose or fell, and the opening rush
    advice       what to warn of; `asides` sums up the warnings that can wait
    learnt       the result, and how sure it is
    applying     the result as a campus's inputs

Looking at counts
    usage        each lot's days, and its usual week
    drift        the counts since a plan, against what it predicted
"""
