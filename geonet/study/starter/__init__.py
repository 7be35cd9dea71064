"""The study that `geonet init` writes, for a planner to edit."""
