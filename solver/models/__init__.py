"""The models. Each says what a plan costs, and imports no other."""
