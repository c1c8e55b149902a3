"""Our own search for on-time districts."""
