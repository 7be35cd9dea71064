"""Where each row of a table lies: coordinates, shapes and offline geocoding."""
