"""What to change after a plan. Each suggestion is a what-if that has really been planned.

suggestion   what one holds, and planning it
conversions  which spaces may be re-signed, and to what
rows         the people, as the program sees them
program      the linear program that proposes conversions
resigning    from its proposals to a suggestion, for fewer waiting or shorter walks
relieving    conversions that bring today's permits under the ceiling
search       all of those, and serving a type earlier; start here
"""
