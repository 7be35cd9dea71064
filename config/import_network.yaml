# An importer's network: ports with capacity, rail, three products, a service level and a carbon
# cap, on the national data. The volumes, values and port figures are illustrations.
format_version: 2
name: US import network

units:
  flow: pallets
  distance: mi

demand:
  shipped: counties
  total: 3000000
  product_shares: {furniture: 0.35, appliances: 0.25, groceries: 0.4}

products:  # for one pallet
  - {id: furniture, weight_kg: 250, volume_m3: 3.8, value: 2000}
  - {id: appliances, weight_kg: 450, volume_m3: 2.6, value: 5000}
  - {id: groceries, weight_kg: 850, volume_m3: 1.7, value: 1200}

sites:
  shipped: clusters

plants:  # unit_cost is the ocean leg
  - {id: Los Angeles, lat: 33.76, lon: -118.24, capacity: 1100000, unit_cost: 60}
  - {id: Seattle-Tacoma, lat: 47.26, lon: -122.40, capacity: 300000, unit_cost: 62}
  - {id: Houston, lat: 29.68, lon: -95.01, capacity: 450000, unit_cost: 100}
  - {id: Savannah, lat: 32.12, lon: -81.15, capacity: 550000, unit_cost: 98}
  - {id: Virginia, lat: 36.91, lon: -76.32, capacity: 350000, unit_cost: 100}
  - {id: New York, lat: 40.68, lon: -74.16, capacity: 750000, unit_cost: 102}

transport:
  inbound_modes: [truckload, rail]
  shipment_size: 12  # pallets to a customer

rules:
  service:
    - {share: 0.9, within_mi: 400}

emissions:
  cap_tonnes: 108000

solver:
  gap: 0.01
