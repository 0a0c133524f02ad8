"""From formulas and simulations to answers: a module or a folder for each question. `reporting` words them."""
