"""Loading small tables that are written out in the tests."""

import pandas as pd
import pytest

import geonet
from geonet.core.errors import InputError

DEMAND = pd.DataFrame(
    {"id": ["A", "B", "C"], "lat": [40.7, 41.9, 32.8], "lon": [-74, -87.6, -96.8], "demand": 1}
)
SITES = pd.DataFrame({"id": ["S", "T"], "lat": [39.9612, 35.1495], "lon": [-82.9988, -90.049]})


@pytest.fixture
def load(tmp_path):
    """A study of the given tables. Text of several lines, and bytes, are saved as a file first."""

    def saved(table, given):
        if isinstance(given, dict) and "file" in given:
            return {**given, "file": str(saved(table, given["file"]))}
        if isinstance(given, bytes) or (isinstance(given, str) and "\n" in given):
            path = tmp_path / f"{table}.csv"
            path.write_bytes(given if isinstance(given, bytes) else given.encode())
            return path
        return given

    def study(demand=DEMAND, sites=SITES, **others):
        given = {"demand": demand, "sites": sites, **others}
        return geonet.Study(**{key: saved(key, value) for key, value in given.items()})

    return study


@pytest.fixture
def refusal(load):
    """The message with which such a study is refused."""

    def message(*tables, **others):
        with pytest.raises(InputError) as caught:
            load(*tables, **others)
        return str(caught.value)

    return message


@pytest.fixture
def demand_of(load):
    """Each customer's demand in such a study."""
    return lambda *tables, **others: dict(
        load(*tables, **others).demand[["id", "demand"]].to_numpy().tolist()
    )
