# A maker of bicycles decides which plants to run and in which size, what to import and through
# which ports, and where to hold stock. The figures are illustrations. Quantities are pallets a year.
format_version: 2
name: Bicycles, from tubes to shops

units:
  flow: pallets
  currency: USD

demand:
  shipped: population
  countries: [US, CA]
  count: 300
  total: 200000
  product_shares: {bike: 0.7, e-bike: 0.3}

products:  # for one pallet
  - {id: bike, weight_kg: 180, value: 2400}
  - {id: e-bike, weight_kg: 240, value: 6000}
  - {id: tubes, weight_kg: 900, value: 2700}
  - {id: frames, weight_kg: 150, value: 1600}
  - {id: batteries, weight_kg: 600, value: 18000}
  - {id: offcuts, weight_kg: 900, value: 600}

recipes:  # for one run; negative is used up
  - {recipe: weld, product: tubes, quantity: -1}
  - {recipe: weld, product: frames, quantity: 5}
  - {recipe: weld, product: offcuts, quantity: 0.15}
  - {recipe: build bike, product: frames, quantity: -0.25}
  - {recipe: build bike, product: bike, quantity: 1}
  - {recipe: build e-bike, product: frames, quantity: -0.25}
  - {recipe: build e-bike, product: batteries, quantity: -0.06}
  - {recipe: build e-bike, product: e-bike, quantity: 1}

plants:  # With a recipe, capacity and unit_cost are for runs.
  - {id: Tube mill, city: Spokane, state: WA, country: US, product: tubes, unit_cost: 2700}
  - {id: Cell works, city: Busan, country: KR, product: batteries, unit_cost: 18000}
  - {id: Taichung, city: Taichung, country: TW, group: overseas, product: bike, unit_cost: 1350, capacity: 70000}
  - {id: Taichung, city: Taichung, country: TW, group: overseas, product: e-bike, unit_cost: 2900, capacity: 30000}
  - {id: Dayton, city: Dayton, state: OH, country: US, status: existing, fixed_cost: 6000000, closing_cost: 2000000, recipe: weld, unit_cost: 4200, capacity: 9000}
  - {id: Dayton, city: Dayton, state: OH, country: US, recipe: build bike, unit_cost: 1480, capacity: 60000}
  - {id: Dayton, city: Dayton, state: OH, country: US, recipe: build e-bike, unit_cost: 1850, capacity: 40000}
  - {id: Monterrey, city: Monterrey, country: MX, size: small, fixed_cost: 3000000, recipe: build bike, unit_cost: 1250, capacity: 40000}
  - {id: Monterrey, city: Monterrey, country: MX, size: large, fixed_cost: 5500000, recipe: build bike, unit_cost: 1200, capacity: 90000, min_throughput: 50000}
  - {id: Monterrey, city: Monterrey, country: MX, size: large, recipe: weld, unit_cost: 3400, capacity: 6000}

duties:  # as a share of the value
  - {origin_country: TW, destination_country: US, rate: 0.11}
  - {origin_country: TW, destination_country: CA, rate: 0.13}
  - {origin_country: KR, product: batteries, rate: 0.034}
  - {origin_country: MX, destination_country: US, rate: 0}

sites:
  fill: {supplied_by: ports; Dayton; Monterrey, variable_cost: 14, country: US}
  rows:
    - {id: Long Beach, city: Long Beach, state: CA, group: ports, delivers: no, supplied_by: overseas, fixed_cost: 350000, variable_cost: 9}
    - {id: Tacoma, city: Tacoma, state: WA, group: ports, delivers: no, supplied_by: overseas, fixed_cost: 300000, variable_cost: 9}
    - {id: Savannah, city: Savannah, state: GA, group: ports, delivers: no, supplied_by: overseas, fixed_cost: 280000, variable_cost: 8}
    - {id: Newark, city: Newark, state: NJ, group: ports, delivers: no, supplied_by: overseas, fixed_cost: 380000, variable_cost: 10}
    - {id: Riverside, city: Riverside, state: CA, group: west, fixed_cost: 1300000}
    - {id: Reno, city: Reno, state: NV, group: west, fixed_cost: 950000}
    - {id: Salt Lake City, city: Salt Lake City, state: UT, group: west, fixed_cost: 900000}
    - {id: Dallas, city: Dallas, state: TX, fixed_cost: 900000}
    - {id: Kansas City, city: Kansas City, state: MO, fixed_cost: 820000}
    - {id: Chicago, city: Chicago, state: IL, fixed_cost: 1050000}
    - {id: Columbus, city: Columbus, state: OH, fixed_cost: 850000}
    - {id: Atlanta, city: Atlanta, state: GA, fixed_cost: 900000}
    - {id: Allentown, city: Allentown, state: PA, fixed_cost: 1100000}
    - {id: Toronto, city: Toronto, state: ON, country: CA, group: Canada, fixed_cost: 1150000}
    - {id: Calgary, city: Calgary, state: AB, country: CA, group: Canada, fixed_cost: 850000}

lanes:  # An ocean contract with a yearly fee and a least volume, to whichever port takes it.
  - {origin: Taichung, destination: ports, mode: sea, fixed_cost: 150000, min_if_used: 10000}

transport:
  inbound_modes: [truckload, sea]
  shipment_size: 4

rules:
  groups:
    - {group: ports, site_count: [0, 2]}
    - {group: Canada, site_count: [1, 2]}
  service:
    - {share: 0.85, within_days: 2}

solver:
  gap: 0.005

scenarios:
  tariff on Mexico:
    changes:
      - {table: duties, where: {origin_country: MX}, column: rate, to: 0.25}
  e-bikes boom in California:
    changes:
      - {table: demand, where: {state: CA, product: e-bike}, column: demand, times: 2}
  fewest sites:
    objective: site_count
