"""What a plan would cost at other prices, at other intervals, and if its guesses were wrong."""
