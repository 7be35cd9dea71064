"""The tables of a study, checked and put into their canonical columns."""
