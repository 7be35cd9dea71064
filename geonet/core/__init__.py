"""Errors, units, the disk cache, safe writes and running work in parallel."""
