"""What drives the `auto` searches: the clock, the threads, and the best plans so far."""
