"""The rates table: a carrier's card, in any of its shapes, as rows of charges."""

from geonet.study.tables.rates.card import read_rate_card

__all__ = ["read_rate_card"]
