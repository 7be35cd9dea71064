# A European network from two plants, with demand spread by population and candidates proposed near
# it. The volume is an illustration, and rents, wages and freight are geonet's estimates by country.
format_version: 2
name: European network

units:
  flow: pallets
  currency: EUR
  area: m2

demand:
  shipped: population
  countries: [AT, BE, CH, CZ, DE, DK, ES, FR, GB, HU, IE, IT, NL, PL, PT, SE, SK]
  count: 600
  total: 600000

sites:
  shipped: near_demand
  count: 40

plants:
  - {id: Wrocław, city: Wrocław, country: PL, capacity: 400000}
  - {id: Zaragoza, city: Zaragoza, country: ES, capacity: 300000}

transport:
  shipment_size:  # in pallets, each with its share of demand
    - {size: 2, share: 0.4}
    - {size: 8, share: 0.3}
    - {size: 24, share: 0.3}

rules:
  service:
    - {share: 0.9, within_km: 500}

scenarios:
  five sites:
    rules.site_count: 5
    rules.service: []
  Poland grows:
    changes:
      - {table: demand, where: {country: PL}, column: demand, times: 1.5}
