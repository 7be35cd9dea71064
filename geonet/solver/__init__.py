"""Arrays in, solution out: the MILP, the search and the checker. Knows no geography."""
