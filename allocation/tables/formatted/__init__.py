"""Sheets laid out for people to read, made into plain rows, with none lost and none counted twice.

cells      what the modules below ask of a row
repeats    ditto marks, and blanks that stand for the cell above
merged     merged cells
totals     totals and group headings, by their words and by arithmetic
pivots     compact pivot tables, and headings that name a permit type
set_aside  columns of spaces that no permit is sold for
parts      rows that are parts of one lot, building or person
"""
