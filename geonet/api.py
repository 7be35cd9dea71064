"""What `import geonet` offers."""
