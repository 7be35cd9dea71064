"""The maths of one building: cost, inventory, layout and present worth. No I/O."""
