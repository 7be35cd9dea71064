"""What the cells of a sheet mean: column names, units, numbers, dates and ids."""
