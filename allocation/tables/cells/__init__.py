"""The value in one cell: a number, a price, a date, a time or a unit. `typed` reads one from the browser."""
