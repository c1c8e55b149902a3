"""The heuristic of Sandoval and others (2021), as published."""
