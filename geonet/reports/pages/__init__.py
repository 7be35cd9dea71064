"""Self-contained HTML pages, built from a few kinds of block."""
