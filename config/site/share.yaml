# Ten web stores on one floor. Roodbergen, Vis and Boter give no case, so this one is made up.
name: Ten web stores under one roof
width_m: 150
depth_m: 80
tenants:
  - {name: Fashion, aisle_length_m: 520, tours_per_day: 420, picks_per_tour: {8: 1, 14: 2, 20: 1}}
  - {name: Books, aisle_length_m: 380, tours_per_day: 260, picks_per_tour: 22, routing: combined}
  - {name: Beauty, aisle_length_m: 160, tours_per_day: 310, picks_per_tour: 18}
  - {name: Electronics, aisle_length_m: 240, tours_per_day: 150, picks_per_tour: 5, routing: largest_gap}
  - {name: Toys, aisle_length_m: 300, tours_per_day: 120, picks_per_tour: 9, routing: aisle_by_aisle}
  - {name: Pet supplies, aisle_length_m: 200, tours_per_day: 180, picks_per_tour: 7, routing: combined}
  - {name: Sports, aisle_length_m: 280, tours_per_day: 90, picks_per_tour: 6, routing: largest_gap}
  - {name: Homeware, aisle_length_m: 340, tours_per_day: 70, picks_per_tour: 8, aisle_pitch_m: 3.5}
  - {name: Pharmacy, aisle_length_m: 120, tours_per_day: 240, picks_per_tour: 12, aisle_pitch_m: 2.5}
  - {name: Spare parts, aisle_length_m: 260, tours_per_day: 30, picks_per_tour: 4, routing: largest_gap}
