"""What is added to Numba so that kernels compile quickly. Use it through `solver.kernels`."""
