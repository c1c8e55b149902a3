"""The pickup-and-delivery tour (1-PDTSP). Its kernels are in `solver.routing`."""
