"""Files of every supported format, read into sheets of cells."""
