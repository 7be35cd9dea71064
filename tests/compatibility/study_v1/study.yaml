format_version: 1
name: Three towns
units: {flow: pallets, distance: mi, currency: USD}
demand: {file: demand.csv, columns: {demand: Pallets shipped}}
sites: sites.csv
plants: plants.csv
lanes: lanes.csv
roads: {source: great-circle, detour_factor: 1.2}
rules: {single_source: true, site_count: [1, 2], max_distance_mi: 900}
transport: {rate_per_unit_km: 0.1}
emissions: {price_per_tonne: 0}
solver: {gap: 0}
scenarios:
  one site: {rules.site_count: 1}
futures:
  growth: {weight: 1, set: {scale.demand: 1.2}}
