"""From formulas and simulations to decisions."""
