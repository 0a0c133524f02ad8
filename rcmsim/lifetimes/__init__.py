"""Distributions and failure processes, and fitting them to records."""
