name: Two towns
demand: newer.csv
sites: sites.csv
roads:
  source: great-circle
  detour_factor: 1
transport:
  rate_per_unit_km: 1
scenarios:
  one site:
    rules.site_count: 1
