"""The one place that states geonet's version."""

__version__ = "0.1.0"
