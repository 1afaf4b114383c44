"""Lots, headcounts, distances and periods as spreadsheet-like grids. Only changed cells are sent back."""
