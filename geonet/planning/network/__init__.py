"""A study priced: its places, demand, lanes and site costs."""
