"""The fleet: the study as numbers, the maintenance rules, the two engines, and estimates from their runs."""
