# Cardona and Rivera-Cadavid's typical unit-load warehouse in their 25 clusters: Table 5.
name: The typical warehouse in 25 logistics clusters
local_prices: "2017"
places:
  shipped: clusters  # or a file with a place, or a rent and a wage, on each row

operation:
  area_sqft: 250000
  rent_overhead: 0.4
  wage_overhead: 0.2
  labour:
    - {activity: Lift truck operators, workers: 20}
    # A line can cover part of the year, with a bonus and overtime:
    # - {activity: Picking, period: Peak, months: 2, workers: 8, bonus: 500, overtime_hours: 600}
  equipment:
    - {name: Pallet positions, count: 20330, depreciation: 6.79}
    - {name: Lift trucks, count: 20, depreciation: 9000, running_cost: 2000}
  # The table leaves out working capital. To count it:
  # stock: [{product: All goods, unit_value: 1500, levels: [16000, 17000, 19000, 17000]}]
