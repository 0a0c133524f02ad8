"""The study as the sheets of a workbook: which cell holds which key, and the way there and back."""
