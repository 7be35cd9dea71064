format_version: 2
name: Format 2
units: {flow: pallets, currency: USD}
roads: great-circle
demand: shipments.csv
products:
  - {id: chairs, weight_kg: 300, value: 2000}
  - {id: timber, weight_kg: 900, value: 500}
recipes:
  - {recipe: join, product: timber, quantity: -0.5}
  - {recipe: join, product: chairs, quantity: 1}
plants:
  - {id: mill, lat: 45.5, lon: -73.6, country: CA, product: timber, unit_cost: 40}
  - {id: works, lat: 42.9, lon: -85.7, country: US, recipe: join, unit_cost: 90, fixed_cost: 9000}
duties:
  - {origin_country: CA, destination_country: US, rate: 0.1}
sites:
  - {id: east, lat: 40.3, lon: -76.9, country: US, group: inland, status: existing, fixed_cost: 4000, closing_cost: 500}
  - {id: west, lat: 39.5, lon: -119.8, country: US, group: inland, fixed_cost: 3000, opening_cost: 800}
rules:
  groups: [{group: inland, site_count: [1, 2]}]
solver: {gap: 0}
scenarios:
  no duty:
    changes: [{table: duties, column: rate, to: 0}]
