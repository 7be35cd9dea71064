"""Working through a matrix a few rows at a time, on all cores."""

from collections.abc import Callable

from geonet.core.threads import on_all_cores

ROWS_PER_PASS = 16  # that stay in the processor's cache


def in_passes(work: Callable[[slice], None], rows: int) -> None:
    """Call `work` for each run of the rows."""

    def run(passes: range) -> None:
        for number in passes:
            work(slice(number * ROWS_PER_PASS, (number + 1) * ROWS_PER_PASS))

    on_all_cores(run, -(-rows // ROWS_PER_PASS))
