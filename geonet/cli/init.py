"""`geonet init`."""


def init() -> None:
    """Write a study to start from."""
