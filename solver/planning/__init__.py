"""The planner's work around a search: realigning, comparing, sizing the fleet, locating."""
