# From a year of shipments to a business case. `geonet baseline` sets today's network against its
# freight bill, and `geonet solve` adds the saving, the payback and the present worth.
# The shipments and the sites' figures are made up: see data/make_shipments.py.
format_version: 2
name: From last year's shipments

units:
  kg_per_pallet: 500

demand: ../data/shipments.csv.gz  # with each shipment's origin, mode and freight paid

sites:
  fill: {variable_cost: 9}
  rows:
    - {id: Harrisburg, city: Harrisburg, state: PA, status: existing, fixed_cost: 640000, closing_cost: 300000}
    - {id: Chicago, city: Chicago, state: IL, status: existing, fixed_cost: 720000, closing_cost: 350000}
    - {id: Columbus, city: Columbus, state: OH, status: existing, fixed_cost: 560000, closing_cost: 250000}
    - {id: Atlanta, city: Atlanta, state: GA, fixed_cost: 580000, opening_cost: 900000}
    - {id: Dallas, city: Dallas, state: TX, fixed_cost: 570000, opening_cost: 900000}
    - {id: Denver, city: Denver, state: CO, fixed_cost: 600000, opening_cost: 900000}
    - {id: Reno, city: Reno, state: NV, fixed_cost: 610000, opening_cost: 900000}
    - {id: Riverside, city: Riverside, state: CA, fixed_cost: 820000, opening_cost: 1100000}

plants:
  - {id: Indianapolis, city: Indianapolis, state: IN}

periods:  # Five years, so that one-off costs are weighed against all that they save.
  count: 5
  discount_rate: 0.08
