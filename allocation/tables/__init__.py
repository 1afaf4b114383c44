"""Spreadsheets to and from the planning dataclasses. No Django."""
