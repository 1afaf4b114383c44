"""Lots, headcounts and distances as spreadsheet-like grids. Only changed cells are sent back."""
