"""The RCM decision for each failure mode, in the order of SAE JA1011: consequences first, and cost last."""
