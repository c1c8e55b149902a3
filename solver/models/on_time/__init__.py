"""Districts that get the most orders there by a deadline (the OTLMDP)."""
