"""The warehouse model's parameters."""

from geonet.study.settings.section import Section, figure


class WarehouseSettings(Section):
    """What a building needs for its throughput, and what that costs."""

    turns: float = figure(12.0, "Inventory turns a year.", gt=0)


class SiteBrief(Section):
    """What a study asks of one site's design."""
