"""`geonet matrix`."""


def matrix() -> None:
    """Compute road distances and times between two sets of places."""
