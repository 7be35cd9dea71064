"""Placing tenants' blocks on a floor: packing, a lower bound, and the CP-SAT model."""
