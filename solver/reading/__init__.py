"""Files in: bytes become records, and records an `Instance`."""
