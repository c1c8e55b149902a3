"""GRASP-Tabu, the published method."""
