"""Prepared networks are kept by content, and rebuilt when damaged."""

import numpy as np
import pytest

from geonet.roads import router
from geonet.roads.sources import osm_file
from tests.roads.drawing import AROUND, DIRECT, EAST, WEST, about, km, measurer, shortcut


def flip_bits(content):
    middle = len(content) // 2
    return (
        content[:middle]
        + bytes(byte ^ 1 for byte in content[middle : middle + 200])
        + content[middle + 200 :]
    )


@pytest.mark.parametrize(
    ("damage", "builds"),
    [(bytes, 1), (lambda _: b"", 2), (lambda content: content[:-99], 2), (flip_bits, 2)],
    ids=["whole", "empty", "cut short", "flipped bits"],
)
def test_a_cache_is_used_unless_it_is_damaged(tmp_path, own_cache, monkeypatch, damage, builds):
    calls = []
    for module, name in ((router, "contract"), (osm_file, "read_osm")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, real=real: calls.append(real) or real(*a))

    def route(folder):
        folder.mkdir()
        measured = measurer(shortcut().save(folder), [WEST], [EAST])
        measured.engine = "hierarchy"
        return measured.block(0, 1).cells.distance_km[0, 0]

    first = route(tmp_path / "first")
    for path in own_cache.rglob("*.npz"):
        path.write_bytes(damage(path.read_bytes()))
    later = [route(tmp_path / name) for name in ("second", "third")]

    assert np.array([first, *later]) == about([DIRECT] * 3)
    assert len(calls) == 2 * builds


def test_an_edited_file_is_read_again(tmp_path):
    assert km(shortcut().save(tmp_path), WEST, EAST) == about(DIRECT)
    assert km(shortcut(access="no").save(tmp_path), WEST, EAST) == about(AROUND)
