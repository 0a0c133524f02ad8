"""Maintain-or-replace schedules: pricing one, finding the best with proof, and the published heuristics."""
