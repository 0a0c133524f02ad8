"""Reading the event histories of repairable units."""

from rcmsim.records.history_table.reading import read_history

__all__ = ["read_history"]
