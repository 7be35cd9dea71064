"""Solving with near customers merged, where a linear program is quick."""
