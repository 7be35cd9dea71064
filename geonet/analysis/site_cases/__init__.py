"""The cases that `geonet site` runs: from a YAML file and its tables to plain figures."""
