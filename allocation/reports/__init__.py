"""A plan as words, tables, charts and files. No Django.

report      what every page and file about a run is made from
sections/   what a report says
brief/      the figures, pictures and advice that lead the Summary page, the PDF and the workbook
outline     which of the sections are in the terminal's summary and the workbook's, and in what order
renderers/  how it is drawn: text, PDF, workbook, CSV, JSON, charts and the map
counts/     the same for counts, and what was learnt from them
"""
