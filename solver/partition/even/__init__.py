"""Even workloads and short diameters: a cost that is quick to price.

It is the balanced model's search, and gives every other model its first plans.
"""
