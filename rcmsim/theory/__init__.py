"""What a plan leads to without simulating the fleet: the rates of one mode, and the totals of them all."""
