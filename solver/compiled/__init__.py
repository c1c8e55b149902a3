"""How kernels are compiled and cached. Searches use it through `kernels`."""
