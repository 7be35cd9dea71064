"""Distribution network design."""
