"""Lot counts in, show-up rates and swing out. No Django.

readings    the counts, and the permits that were out at the time
"""
