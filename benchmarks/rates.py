"""How well a fitted tariff prices lanes that it has not seen, beside a log-quadratic regression.

python -m benchmarks.rates [--trips FILE] [--page FILE]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.fit import fit_tariff
from geonet.freight.fit_bills import Bills
from geonet.freight.fit_validation import errors, lane_folds, validate
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording
from geonet.reports.rates import rates_page

_SHARED_DATA = Path(__file__).parent.parent.parent / "shared" / "data"
_FOLDS, _SEEDS = 5, (0, 1, 2)


def read_trips(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The bills and places in a file of Colombia's freight registry."""
    trips = pd.read_csv(path)
    code, name = (
        pd.concat([trips[f"{column}ORIGEN"], trips[f"{column}DESTINO"]])
        for column in ("CODMUNICIPIO", "MUNICIPIO")
    )
    codes, first, place = np.unique(code, return_index=True, return_inverse=True)
    # A town's code is its department's, followed by six digits.
    places = pd.DataFrame({"id": codes, "state": codes // 10**6, "name": name.to_numpy()[first]})
    bills = pd.DataFrame(
        {
            "origin": place[: len(trips)],
            "destination": place[len(trips) :],
            "kg": trips["KILOGRAMOS"],
            "km": trips["KILOMETROS"],
            "paid": trips["VALORESPAGADOS"],
            "mode": trips["CONFIG_VEHICULO"],
        }
    )
    return bills, places.astype("str")


def log_quadratic(bills: Bills, fold: IntArray) -> FloatArray:
    """Out-of-fold prices by least squares on logarithms, scaled to the total paid."""
    weight, distance = np.log(bills.kg), np.log1p(bills.km)
    terms = np.column_stack(
        [np.ones(len(bills)), weight, distance, weight**2, weight * distance, distance**2]
    )
    predicted = np.empty(len(bills))
    for number in range(_FOLDS):
        seen = fold != number
        prices = np.exp(terms @ np.linalg.lstsq(terms[seen], np.log(bills.paid[seen]))[0])
        predicted[~seen] = prices[~seen] * bills.paid[seen].sum() / prices[seen].sum()
    return predicted


def print_errors(method: str, by_seed: list[tuple[float, float]]) -> None:
    by_lane, in_total = np.array(by_seed).T
    spread = f"{by_lane.min():.2%} to {by_lane.max():.2%}"
    print(f"| {method} | {by_lane.mean():.1%} ({spread}) | {in_total.mean():+.2%} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = _SHARED_DATA / "freight" / "colombia_trips.csv.gz"
    parser.add_argument("--trips", type=Path, default=default, help="a month of the registry")
    parser.add_argument("--page", type=Path, help="write the fit's page here")
    arguments = parser.parse_args()
    bills, places = read_trips(arguments.trips)
    tariff = fit_tariff(bills, places, places)
    for why, count in tariff.left_out.value_counts().items():
        print(f"{count:,} bills: {why or 'used'}")

    print("| Method | Error by lane | Error in total |")
    for method, table in (("geonet, without modes", bills.assign(mode="")), ("geonet", bills)):
        runs = [validate(table, places, places, folds=_FOLDS, seed=seed) for seed in _SEEDS]
        print_errors(method, [(run.lane_error, run.total_error) for run in runs])
    tested = tariff.bills.take(np.isfinite(runs[0].predicted))
    lane = tested.lanes()
    peer = [log_quadratic(tested, lane_folds(lane, _FOLDS, seed)) for seed in _SEEDS]
    print_errors("Log-quadratic", [errors(prices, tested.paid, lane) for prices in peer])

    rates = tariff.as_rates()
    print(f"As rates: {len(rates):,} rows, {tariff.rates_error(rates):.1%} from the fit by bill")
    if arguments.page:
        pesos = Wording(currency="COP")
        page = rates_page(tariff, runs[0], title="Colombian trips", wording=pesos, rates=rates)
        write_page(page, arguments.page)


if __name__ == "__main__":
    main()
