"""The planning page and the HTTP API."""
