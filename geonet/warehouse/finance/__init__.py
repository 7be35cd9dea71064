"""What a site costs: the cost sheet, and leasing against building."""
