# Sahin-Arslan and Ertem's four alternatives, in their own monetary units.
name: Lease or buy, racks or containers
interest_rate: 0.05
years: 50
land_price: 0
break_even_rate: 0.10
alternatives:
  - name: Lease a warehouse
    yearly_cost: 366.336  # 1,526.4 m2 at 0.24
  - name: Build a warehouse
    buys_land: true
    purchases:
      - {name: Building, cost: 229.91}
      - {name: Shelves, cost: 5.2, count: 200}
  - name: Lease containers
    yearly_cost: 345.6
    land_rent: 243.4
  - name: Buy containers
    land_rent: 243.4
    purchases:
      - {name: Containers, cost: 1321.6, life_years: 25}
