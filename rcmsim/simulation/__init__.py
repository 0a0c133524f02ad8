"""The maintenance rules, the two engines that follow them, and estimates from their runs."""
