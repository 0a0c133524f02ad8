"""The report's workbook. Text is always written as text, and numbers as numbers."""
