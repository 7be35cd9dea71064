"""The data that geonet ships, and its loaders."""
