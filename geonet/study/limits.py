"""How large an input may be. The limits are far above real use, and checked before reading."""

from geonet.core.errors import InputError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 4_000_000_000
ROWS = 20_000_000
COLUMNS = 100_000
CELLS = 200_000_000  # of a table or a matrix
YAML_BYTES = 5_000_000
YAML_DEPTH = 30
YAML_VALUES = 1_000_000  # with aliases expanded


def require_within(label: str, size: float, limit: float, unit: str) -> None:
    """Refuse an input that is too large."""
    if size > limit:
        raise InputError(
            f"{label} is too large: {size:,.0f} {unit}, and the limit is {limit:,.0f}. "
            "Split it, or remove what the study does not need."
        )


def require_table_within(label: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    require_within(label, rows, ROWS, "rows")
    require_within(label, columns, COLUMNS, "columns")
    require_within(label, rows * columns, CELLS, "cells")
