"""Freight bills, and lists of shipments to price."""

from geonet.study.bills.shipments import Shipments, read_shipments

__all__ = ["Shipments", "read_shipments"]
