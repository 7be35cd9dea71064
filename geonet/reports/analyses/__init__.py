"""The pages and tables of analyses that take many solves."""
