"""Synthetic instances, each fixed by a seed."""
