# The national study with 400 candidates: the most populous counties at least 35 miles apart.
format_version: 2
name: US national network, 400 candidates

units:
  flow: pallets
  distance: mi

demand:
  shipped: counties
  total: 3000000

sites:
  shipped: populous_counties
  count: 400
  apart_mi: 35

plants:
  shipped: ports
transport:
  shipment_size: 12  # pallets
