"""Spreadsheets to and from the planning dataclasses. No Django.

In the order in which data flows. `load` does it all for the command, and `services.imports` for the browser.

    formats/    a file's bytes to sheets
    detect/     which table a sheet holds, and what its columns mean
    merge       sheets into a campus, all or nothing, with the help of:
    formatted/  sheets laid out for people to read, made into plain rows
    readers/    one reader for each table
    cells/      numbers, dates and units in one cell
    cleaning/   unknown names, rows left out, lost zeros, dates as ranks, statuses and priorities
    only        keeping the rows in which a column has chosen values
    questions   what a file leaves open
    flags       how the command answers that
    problems    what is wrong, and where
    codes       a stable name for the cause of each problem
    counts/     lot counts and the permits out, both ways
    writing/    a campus to sheets and workbooks
"""
