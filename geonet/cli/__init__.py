"""The command line: a thin front on the same functions as the Python API."""
