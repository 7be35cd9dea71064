"""The one place that states geonet's version."""

__version__ = "0.2.0"
