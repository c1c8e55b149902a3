"""The balanced model: compact, contiguous districts with even workloads."""
