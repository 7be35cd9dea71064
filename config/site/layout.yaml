# Sahin-Arslan and Ertem's relief store (Table 3), in their own monetary units.
name: Racks or containers for 1,200 pallets
capacity_pallets: 1200
pallets_a_year: 1000
racks:
  double_rack_width_m: 1.8
  slot_length_m: 1.35
  aisle_m: 3
  levels: 3
  handling_per_m: 0.0011
  area_per_m2: 0.1253
  perimeter_per_m: 0.0333
yard:
  container_length_m: 12.03
  container_width_m: 2.35
  pallets_per_container: 25
  levels: 3
  gate_aisle_m: 3
  truck_lane_m: 10
  handling_per_m: 0.00064
  area_per_m2: 0.0665
  perimeter_per_m: 0.0143
  # max_crane_span_m: 30  # gives 2 x 8 stacks in place of 1 x 16
