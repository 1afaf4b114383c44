"""A file's bytes to sheets. Start with `files`; the result is a `sheet.Sheet`, a plain grid of cells."""
