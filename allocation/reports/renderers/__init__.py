"""A report's sections as text, a PDF, a workbook, CSV, JSON, charts and a map."""
