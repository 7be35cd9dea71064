# A study to start from. Replace the rows of the three tables with your own, then run
#   geonet check study.yaml    to find mistakes and see the inputs on a map
#   geonet solve study.yaml    to get the plan
# The figures are illustrations. To switch a setting on, remove the "# " before it.
format_version: 2
name: My network

units:
  flow: pallets  # of demand and capacity, a year: pallets, cases, kg, lb or tonnes
  distance: mi  # km or mi: on pages, and of distances that state no unit
  currency: USD

# A table may be CSV, xlsx, Parquet or a geo file. A place is lat and lon, a ZIP code, a county's
# FIPS code, or a city and its state. The help sheet of study.xlsx lists every column.
demand:
  file: demand.csv
  # columns: {demand: Units shipped}  # where a header is not one that geonet knows
  # roll_up: zip3  # merge nearby customers: zip3, county or state

# A site is costed from its local rent and wages, unless it has a fixed_cost or variable_cost.
# Without this line, US demand gets the 25 largest logistics clusters as candidates.
sites: sites.csv

# Without this line, inbound freight is not counted.
plants: plants.csv

# To take the tables from the workbook, delete demand, sites and plants above, and add
#   workbook: study.xlsx

rules:
  single_source: true  # each customer is served by one site
  # site_count: [2, 4]  # a number, or [min, max]
  # max_distance_mi: 1200
  # open: [chicago]
  # unserved_penalty: 500  # for each unit; without it, all demand must be served

# Each shipment takes the cheapest of parcel, LTL and whole trucks.
transport:
  inbound_modes: [truckload]
  # shipment_size: 6  # pallets, for demand that states none
  # rate_per_unit_mi: 0.2  # one rate for every lane, in place of the modes' costs

emissions:
  price_per_tonne: 0  # a carbon charge, added to the cost

# `geonet compare study.yaml` solves these beside the study itself.
scenarios:
  two sites:
    rules.site_count: 2
  growth:
    scale.demand: 1.3
