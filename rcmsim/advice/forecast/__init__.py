"""What the plan as written will cost from today's ages, and which parts are most worth changing next."""
