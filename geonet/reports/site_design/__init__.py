"""Drawings and pages of one site's design."""
