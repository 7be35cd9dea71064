"""Keeping the search in play when rules join sites, by putting prices on those rules."""
