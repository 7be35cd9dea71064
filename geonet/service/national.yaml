# The national study: every county of the lower 48 and DC, served from 25 logistics clusters.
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

# `geonet compare config/us.yaml` solves these beside the study itself.
scenarios:
  transport cost alone:
    objective: transport
  five sites:
    rules.site_count: 5
  carbon price:
    emissions.price_per_tonne: 200
  next-day service:
    rules.service: [{share: 0.95, within_mi: 400}]

# `geonet sensitivity config/us.yaml` finds the one footprint that suits these best.
futures:
  as today: {weight: 2}
  growth: {weight: 1, set: {scale.demand: 1.5}}
  dear freight: {weight: 1, set: {scale.freight: 1.4}}
  downturn: {weight: 1, set: {scale.demand: 0.6, scale.freight: 0.8}}
