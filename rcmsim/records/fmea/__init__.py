"""A group's own RCM or FMEA spreadsheet, with a row for each failure mode, as worksheets."""

from rcmsim.records.fmea.reading import read_fmea

__all__ = ["read_fmea"]
