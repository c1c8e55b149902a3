"""Everything that a job derives from its instance and parameters, once."""
