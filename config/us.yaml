# The national study: every county of the lower 48 and DC, with 120 candidate sites.
format_version: 2
name: US national network

units:
  flow: pallets
  distance: mi

demand:
  shipped: counties
  total: 3000000  # pallets a year, spread by population; an illustration, not a real business

sites:
  shipped: populous_counties
  count: 120
  apart_mi: 90

# Goods arrive by full truckload from the cheapest port, and leave in this mix of sizes.
# Each shipment takes the cheapest of parcel, LTL and whole trucks.
plants:
  shipped: ports
transport:
  shipment_size:  # in pallets, each with its share of demand
    - {size: 0.02, share: 0.01}
    - {size: 1, share: 0.14}
    - {size: 4, share: 0.35}
    - {size: 22, share: 0.5}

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
    rules.service: [{share: 0.95, within_days: 1}]

# `geonet sensitivity config/us.yaml` finds the one footprint that suits these best.
futures:
  as today: {weight: 2}
  growth: {weight: 1, set: {scale.demand: 1.5}}
  dear freight: {weight: 1, set: {scale.freight: 1.4}}
  downturn: {weight: 1, set: {scale.demand: 0.6, scale.freight: 0.8}}
