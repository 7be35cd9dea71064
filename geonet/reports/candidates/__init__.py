"""The pages and tables of `geonet clusters` and `geonet greenfield`."""
