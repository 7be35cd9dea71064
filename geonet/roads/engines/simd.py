"""The sweeps' one step, on all the sources of a batch at once.

It is written in LLVM's vector instructions, because numba unrolls so short a loop rather than
vectorise it. That makes the sweeps about five times faster.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from geonet.core.jit import inner

LANES = 16
_VECTOR = ir.VectorType(ir.IntType(64), LANES)


@intrinsic
def _lower(_: Any, into: Any, row: Any, labels: Any, source: Any, weight: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def address(array: int) -> Any:
            data = context.make_array(signature.args[array])(context, builder, values[array]).data
            return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[array + 1]])

        weights = ir.Constant(_VECTOR, None)
        for lane in range(LANES):
            weights = builder.insert_element(weights, values[4], ir.IntType(32)(lane))
        known = builder.load(address(0), align=8)
        offered = builder.add(builder.load(address(2), align=8), weights)
        least = builder.select(builder.icmp_signed("<", offered, known), offered, known)
        builder.store(least, address(0), align=8)

    return types.void(into, types.int64, labels, types.int64, types.int64), generate


@inner
def relax(into: Any, row: int, labels: Any, source: int, weight: int) -> None:
    """`into[row] = min(into[row], labels[source] + weight)`, on contiguous rows of `LANES`."""
    _lower(into, row, labels, source, weight)  # type: ignore[call-arg]  # numba supplies the first
