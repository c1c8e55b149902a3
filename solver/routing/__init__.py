"""Closed tours from the depot: the tour model, and the routes of districts."""
