"""Lagrangian branch-and-bound for the plain problem: one stage, no supply and no joint limits."""
