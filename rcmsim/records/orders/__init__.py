"""Work orders as a maintenance system exports them: their columns, which were done, and what they show."""
