"""Sheets into a `draft` of the campus, with a reader named after each table.

A reader sees its sheet as a `table.Table`, once `rows` has set titles, totals and notes aside. It reads declared
fields through `fields`, and names through `references`.
"""
