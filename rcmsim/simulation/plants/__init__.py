"""The rules that make assets into a plant: who runs and who stands by, whose turn it is, and what output is lost."""
