"""Points and a road source in, distance and time matrices out."""
