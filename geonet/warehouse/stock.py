"""The stock that a site holds for its throughput."""

from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.prices import Amount


def pooled_stock(pallets: Amount, settings: WarehouseSettings) -> Amount:
    """Average pallets in stock: in proportion to (T + T0)^b - T0^b at throughput T.

    Well above T0 this is the power law of pooling. Below it, stock follows throughput, as a
    very small site narrows its range rather than hold years of supply.
    """

    def pooled(throughput: Amount) -> Amount:
        start, power = settings.pooling_from_pallets, settings.pooling_exponent
        return start**power * ((1 + throughput / start) ** power - 1)  # type: ignore[no-any-return]

    typical = settings.turns_at_pallets
    return typical / settings.turns * pooled(pallets) / pooled(typical)
