"""`auto`: multilevel annealing of the whole plan, then of one region at a time."""
