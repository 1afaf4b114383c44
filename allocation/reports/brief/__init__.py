"""A plan at a glance: what the Summary page, the PDF's brief and the workbook's first sheet share."""
