"""Keeps the import paths, names and calls of earlier releases working. The project's own code uses none of them.

moves           the tables of old and new module paths, and of old and new names
hook            the import hook that applies them
first_release   calls of release 1.0 that a change of name cannot bridge
merge_keywords  the calls of `merge` from before its options were one object
today_figures   the figures and short tables of release 1.1's Summary
retired         constants that nothing uses any longer
"""
