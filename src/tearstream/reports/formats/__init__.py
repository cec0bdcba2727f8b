"""The forms that a report takes: text, page, workbook, CSV, JSON and SVG."""
