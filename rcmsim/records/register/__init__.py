"""The register of real assets."""
