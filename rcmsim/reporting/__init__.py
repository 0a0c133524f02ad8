"""Results for people: terminal text, plots, the HTML report, the workbook, and writing them safely."""
