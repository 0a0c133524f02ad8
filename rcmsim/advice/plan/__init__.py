"""Choosing the whole programme together: tasks, services, stock and crews.

Formulas choose each mode's policy for given services and prices (`menus`), which gives a few plans to start from
(`starts`). The fleet simulator then picks among them and improves the best (`search`), and at last measures the winner
on random numbers that the search has not seen (`planning`).
"""
