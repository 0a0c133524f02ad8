"""Which guess matters, and how far it can be wrong before the decision changes."""
