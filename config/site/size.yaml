# Geraldes, Carvalho and Pereira's costs. They do not publish their products, so these 500 are
# made up: drawn at random, with demand from 1 to 50.
name: Size and inventory for 500 products
products: ../../data/stock_products.csv
costs:
  carrying: 3
  shortage: 50
  order: 5
  rented_space: 20
  owned_space: 3
  owned_space_fixed: 10
service_level: 0.95  # for products that give none
ownership_limit: 1500
