"""Counts, and what was learnt from them, as words, tables and charts.

proposal    the learnt values beside those in force
show_ups    what a plan will use in each lot, beside what was counted
at_a_glance the Learn page's warnings and its test, before anything is unfolded
lots        a lot's daily peaks and usual week, and the drift from a plan
as_json     the `learn` command's JSON
as_text     its summary
"""
