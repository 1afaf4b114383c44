"""Runs: asking for one, reading it, publishing it, downloading it and putting its inputs back."""
