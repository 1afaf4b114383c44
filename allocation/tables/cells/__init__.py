"""The value in one cell: a number, a price, a date, a time, a unit or a word for a total.

`typed` reads one from the browser.
"""
