"""Maps: interactive ones on Leaflet, and still ones as SVG or PNG."""
