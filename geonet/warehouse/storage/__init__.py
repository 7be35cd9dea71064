"""Storage layouts, and the travel within them."""
