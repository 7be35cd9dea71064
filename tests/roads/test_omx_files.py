"""OMX files as other tools write them."""

import h5py
import numpy as np
import pytest

from geonet import InputError
from geonet.study.files.matrix_file import read_matrix


def omx(folder, cells, lookups, na=None, dims=()):
    with h5py.File(folder / "skims.omx", "w") as file:
        file["data/distance_km"] = cells
        if na is not None:
            file["data/distance_km"].attrs["NA"] = na
        for name, ids in lookups.items():
            file[f"lookup/{name}"] = ids
        for name, axis in dict(dims).items():
            file[f"lookup/{name}"].attrs["DIM"] = axis
    return read_matrix(folder / "skims.omx")


@pytest.mark.parametrize(
    ("shape", "lookups", "dims", "last_pair"),
    [
        ((2, 2), {"district": [1, 1], "places": [7, 8]}, {}, ["8", "8"]),
        ((2, 2), {"area": [1.5, 2.5], "taz": [7.0, 8.0]}, {}, ["8", "8"]),
        ((2, 3), {"customers": [4, 5, 6], "depots": [7, 8]}, {}, ["8", "6"]),
        ((2, 2), {"a": [4, 5], "b": [7, 8]}, {"a": 1, "b": 0}, ["8", "5"]),
        ((2, 2), {"dest_zone": [4, 5], "orig_zone": [7, 8]}, {}, ["8", "5"]),
    ],
)
def test_the_lookup_that_fits_is_taken(tmp_path, warnings_logged, shape, lookups, dims, last_pair):
    lanes = omx(tmp_path, np.ones(shape), lookups, dims=dims)

    assert list(lanes.iloc[-1])[:2] == last_pair
    assert not warnings_logged()


def test_a_choice_between_equal_lookups_is_told(tmp_path, warnings_logged):
    omx(tmp_path, np.ones((2, 2)), {"a": [1, 2], "b": [3, 4]})

    assert "the lookup 'a' is taken for the rows" in warnings_logged()


@pytest.mark.parametrize(("na", "kind"), [(-1, "i4"), (99999, "f8"), (1e20, "f4")])
def test_the_na_value_is_no_route(tmp_path, na, kind):
    lanes = omx(tmp_path, np.array([[0, na], [5, 0]], kind), {"zone": [1, 2]}, na)

    np.testing.assert_array_equal(lanes["distance_km"], [0, np.nan, 5, 0])


@pytest.mark.parametrize("lookups", [{}, {"district": [1, 1]}, {"zone": [1, 2, 3]}])
def test_a_file_without_ids_says_what_to_add(tmp_path, lookups):
    with pytest.raises(InputError, match="Add a lookup named 'origins'"):
        omx(tmp_path, np.ones((2, 2)), lookups)
