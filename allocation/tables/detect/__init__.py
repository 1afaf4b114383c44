"""Which table a sheet holds, where its header is and what its columns mean. Start with `layout`.

`guess_tables`, `guess_people` and `guess_rates` find the table, and `guess_columns` the header and the
`meanings` of the columns.
A column's score for a meaning (`scoring`) is how well its heading says it (`headings`, `spellings`) times how well
its values suit it (`column_values`). A guess that is not sure is one of the `ambiguities`.
"""
