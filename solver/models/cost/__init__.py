"""The cheapest districts that keep the shift, over all the days."""
