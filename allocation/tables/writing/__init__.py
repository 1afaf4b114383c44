"""A campus to sheets (`export`), and rows to an Excel file (`workbook`)."""
