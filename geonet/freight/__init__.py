"""What a shipment costs and emits, given arrays of size and distance."""
