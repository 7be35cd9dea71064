"""Exact conversion factors. Inside geonet, distance is in km, time in hours and CO2 in kg."""

KM_PER_MILE = 1.609344
M_PER_FOOT = 0.3048
M2_PER_SQFT = M_PER_FOOT**2
KG_PER_LB = 0.45359237
KG_PER_SHORT_TON = 2000 * KG_PER_LB
KG_PER_TONNE = 1000.0
LITRES_PER_GALLON = 3.785411784
