"""What a site costs: prices, the cost sheet, and leasing against building."""
