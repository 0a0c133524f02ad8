"""Reading life data, in the shapes that people keep them."""

from rcmsim.records.life_table.reading import read_life_data

__all__ = ["read_life_data"]
