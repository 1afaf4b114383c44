"""Lot counts and the permits out, to and from spreadsheets. No Django.

In the order in which data flows. `load` does all of it for the command, and `services.imports` for the browser.

    recognise       whether a sheet holds counts
    columns         where its header is, and what its columns mean
    time_columns    which of them say when a count was taken
    time_parts      a date or time that is spread over several columns
    unused_columns  whether another column is a second clock, or a capacity
    headings        whether a heading says cars, free spaces or a percentage
    titles          what a title says of the numbers, the day or the week
    read            sheets into series; start here
    cells           a sheet's rows as arrays, a batch at a time
    timing          when each reading was taken, on the campus's clocks
    hours           which half of the day an hour is in
    row_kinds       a status or a kind of measure, which sorts the rows
    clashes         rows that give different figures for one lot and time
    amounts         what the numbers count
    levels          a lot counted level by level, added up
    matching        which lots and permit types the names mean, and their spaces
    whole_zones     a zone counted as a whole, shared out over its lots
    account         what became of every row
    usual_day       what was read, for a person to check
    issued          the table of permits out, both ways
    issued_zones    its rows for zones, spread over their lots
    export          series to rows
"""
