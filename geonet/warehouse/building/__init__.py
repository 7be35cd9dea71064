"""The building: its space programme, its hall, its annexes and the work done in it."""
