# The national study as first released: 25 candidates, and freight as a share of a vehicle.
format_version: 1
name: US national network

units:
  flow: pallets
  distance: mi

demand:
  shipped: counties
  total: 3000000  # pallets a year, spread by population; an illustration, not a real business

sites:
  shipped: clusters

# Goods arrive by full truckload from the cheapest port, and leave in part loads.
plants:
  shipped: ports
transport:
  inbound_modes: [truckload]
  outbound_modes: [ltl]

rules:
  single_source: true
