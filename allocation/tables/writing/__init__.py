"""A campus to sheets, and rows to an Excel file.

export         a campus's tables as rows; start here
routes         the sheet of walks along paths, both ways
workbook       rows to an Excel file
long_workbook  the same for very long sheets
"""
