"""What a record's fields say: dates, lengths of time, numbers and positions."""
