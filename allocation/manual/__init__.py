"""The manual inside the application: `pages` renders its files, and `topics` finds the part about a page."""
