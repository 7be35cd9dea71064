"""The network as a problem for the solver, with a file for each family of rules."""
