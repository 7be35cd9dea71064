"""The building: its space programme, its hall and the work done in it."""
