"""Every write to the database, one transaction each, and loading it into dataclasses.

storage/       between rows and dataclasses; transactions; the history
campus/        editing a campus through forms
grids/         saving the changed cells of a grid
imports/       an upload, from its files to Apply
counts/        lot counts, and the permits out at the time
plans/         runs: asking for one, reading, publishing and downloading it
jobs, work     a job's states, and doing one
installation/  accounts, access, tokens, backups and outages
"""
