"""Results as maps, pages, floor plans and workbooks."""
