"""What formulas give for a plant: exact values where its assets are independent, and estimates to advise by."""
