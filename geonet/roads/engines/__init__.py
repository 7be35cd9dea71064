"""Shortest paths between many points. Every engine gives the same answers."""
