"""Finding places worth offering to the solver as candidate sites."""
