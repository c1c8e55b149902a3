"""The pickup-and-delivery tour (1-PDTSP)."""
