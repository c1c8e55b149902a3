"""Measures speed, memory and plan quality. Run `python -m benchmarks --help`."""
