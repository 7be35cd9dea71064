"""Where road networks come from."""
