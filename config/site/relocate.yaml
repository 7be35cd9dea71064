# Cardona and Rivera-Cadavid's case: an electronics distribution centre moves to Arizona.
name: Moving from Massachusetts to Arizona
currency: USD
operation:
  area_sqft: 17000
  rent_overhead: 0
  wage_overhead: 0.22
  labour: [{workers: 18}]
here: {name: Massachusetts, rent: 14, wage: 34301}
there: {name: Arizona, rent: 6.60, wage: 28646}
moving_cost: 80000
transport_change: 0.07
# The paper does not give today's transport cost. Add yours to count the change:
# transport_cost: 1500000
