"""Web pages and Excel 2003 XML, which many systems hand out under the name .xls. No link is ever followed.

files       which kind a file is, and its sheets; start here
web_pages   HTML tables
excel_2003  SpreadsheetML
grids       the cells that both fill in, held to the limits
"""
