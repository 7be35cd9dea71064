# Benalcazar and Kaminski's setting: five years in weeks, three products, 20 existing warehouses in
# sub-regions and 200 demand points, each with one source. Their paper has no data: these figures
# are illustrations. Quantities are pallets a week.
format_version: 2
name: Weekly network

units:
  flow: pallets
  distance: mi

periods:
  length: week
  count: 260
  growth_per_year: 0.03
  seasonality: [0.85, 0.85, 0.95, 1, 1, 1, 0.95, 0.95, 1, 1.1, 1.25, 1.1]
  discount_rate: 0.08

demand:
  file: ../data/weekly_demand.csv
  product_shares: {drinks: 0.5, snacks: 0.3, household: 0.2}

products:
  - {id: drinks, weight_kg: 900, value: 700}
  - {id: snacks, weight_kg: 250, value: 1400}
  - {id: household, weight_kg: 550, value: 1800}

sites: ../data/weekly_sites.csv

# The drinks plants cannot meet the later years' peaks, so stock is built ahead of them.
plants:
  - {id: Fresno, city: Fresno, state: CA, product: drinks, capacity: 2500}
  - {id: Knoxville, city: Knoxville, state: TN, product: drinks, capacity: 4900}
  - {id: Wichita, city: Wichita, state: KS, product: snacks}
  - {id: Toledo, city: Toledo, state: OH, product: household}

transport:
  shipment_size: 12  # pallets to a customer

rules:
  single_source: true
  enforce_regions: true
  max_distance_mi: 1400

solver:
  gap: 0.01

scenarios:
  no borders:
    rules.enforce_regions: false
