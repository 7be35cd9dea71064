"""The page of each `geonet site` command."""
