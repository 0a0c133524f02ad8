"""Figures. Each function returns a matplotlib figure, in the one style of `style`."""
