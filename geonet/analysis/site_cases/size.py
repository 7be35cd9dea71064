"""Order quantities, reorder points and capacity for a product table, with their sensitivity."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.analysis.site_cases.products import PRODUCT_NAMES, read_products
from geonet.analysis.site_cases.result import CaseResult
from geonet.analysis.site_cases.tables import close_table, open_table
from geonet.study.settings.site_cases import SizeCase
from geonet.warehouse.stock.inventory import Sizing, capacity_used, size_warehouse
from geonet.warehouse.stock.size_sensitivity import SizeSensitivity


def run(case: SizeCase, folder: Path) -> CaseResult[SizeCase]:
    """Size the warehouse. Amounts are for the period that demand is given for."""
    fields = open_table("products", case.products, PRODUCT_NAMES, folder)
    ids, products = read_products(fields, case)
    warnings = close_table(fields, case.currency)
    rented, owned = case.costs.rented_space, case.costs.owned_space + case.costs.owned_space_fixed
    best = size_warehouse(products, rented, owned, case.ownership_limit)
    all_rented, all_owned = (size_warehouse(products, price, price) for price in (rented, owned))
    varied = SizeSensitivity(products, rented, owned, case.ownership_limit).sampled()

    policy = best.policy
    columns = {
        "id": ids,
        "demand": products.demand,
        "order_quantity": policy.quantity,
        "reorder_point": products.lead_time_demand + policy.safety_stock,
        "safety_stock": policy.safety_stock,
        "service_level": policy.service_level,
        "capacity": capacity_used(products, policy),
    }
    rows = pd.DataFrame(columns).to_dict("records")
    figures = {
        "owned": best.owned,
        "rented": best.rented,
        **_totals(best),
        "costs": best.costs,
        "all_rented": _totals(all_rented),
        "all_owned": _totals(all_owned),
        "sensitivity": {
            "products_used": len(varied.products.demand),
            "one_at_a_time": varied.one_at_a_time(case.changes),
            "joint": varied.jointly(case.changes),
            "by_ownership_limit": _by_limit(varied, all_rented.capacity, all_owned.capacity),
        },
        "products": rows,
    }
    return CaseResult("size", case, figures, rows, warnings)


def _totals(sizing: Sizing) -> dict[str, float]:
    return {"capacity": sizing.capacity, "total_cost": sizing.total_cost}


def _by_limit(varied: SizeSensitivity, all_rented: float, all_owned: float) -> list[dict[str, Any]]:
    """The best size and its saving over renting, at limits that include the two corners."""
    top = 1.25 * max(all_rented, all_owned)
    limits = np.unique([0, *np.linspace(all_rented, all_owned, 5), top]).tolist()
    prices = varied.rented_price, varied.owned_price
    sizings = [size_warehouse(varied.products, *prices, limit) for limit in limits]
    return [
        {
            "limit": limit,
            "owned": sizing.owned,
            "rented": sizing.rented,
            "saving": sizings[0].total_cost - sizing.total_cost,
        }
        for limit, sizing in zip(limits, sizings, strict=True)
    ]
