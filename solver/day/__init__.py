"""One van's day: the engine that orders its visits, and the scheduler that times them."""
