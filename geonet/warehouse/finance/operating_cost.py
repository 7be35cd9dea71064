"""A given operation's yearly cost at any place (Cardona and Rivera-Cadavid, equations 1 to 4)."""

from statistics import fmean

from geonet.study.settings.site_cases import Operation
from geonet.warehouse.prices import Amount, LocalPrices


def operating_costs(operation: Operation, prices: LocalPrices) -> dict[str, Amount]:
    """Labour, space, equipment and working capital, for each of the places in `prices`.

    labour    = sum over activities and periods of W (S + B) + O H
    space     = (lease + building running cost) x area
    equipment = sum of depreciation + running cost
    capital   = mean inventory value x cost of capital
    """
    rent, wage, rate, equipment_factor = prices.table(operation.cost_of_capital)
    labour = 0 * wage
    for crew in operation.labour:
        pay = wage * crew.wage_factor
        salary = pay * (1 + operation.wage_overhead) * crew.months / 12
        overtime_hour = pay / operation.paid_hours * crew.overtime_premium
        labour += crew.workers * (salary + crew.bonus) + crew.overtime_hours * overtime_hour
    machines = sum(
        each.count * (each.depreciation + each.running_cost) for each in operation.equipment
    )
    return {
        "labour": labour,
        "space": rent * (1 + operation.rent_overhead) * operation.area_sqft,
        "equipment": equipment_factor * machines,
        "working_capital": rate * sum(fmean(s.levels) * s.unit_value for s in operation.stock),
    }
