"""The steps that turn published data into the tables that geonet ships."""
