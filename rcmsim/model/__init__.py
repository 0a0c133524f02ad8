"""The study as numbers: what the formulas and the simulator both start from."""
