"""Which table a sheet holds, where its header is and what its columns mean. Start with `layout`.

`guess_tables` finds the table, by the `sheet_names`, the `known_names` and the fit of the columns (`table_fit`,
`guess_people`, `guess_rates`). `guess_columns` finds the header and the `meanings` of the columns.
A column's score for a meaning (`scoring`) is how well its heading says it (`headings`, `spellings`) times how well
its values suit it (`column_values`). A guess that is not sure is one of the `ambiguities`.
"""
