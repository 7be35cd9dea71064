"""A binary heap of (key, node) rows in a plain array. Callers skip stale entries."""

from geonet.core.arrays import IntArray
from geonet.core.jit import inner


@inner
def push(heap: IntArray, size: int, key: int, node: int) -> int:
    """Add an entry. Returns the new size."""
    at = size
    while at > 0 and heap[(at - 1) >> 1, 0] > key:
        parent = (at - 1) >> 1
        heap[at, 0], heap[at, 1] = heap[parent, 0], heap[parent, 1]
        at = parent
    heap[at, 0], heap[at, 1] = key, node
    return size + 1


@inner
def pop(heap: IntArray, size: int) -> tuple[int, int, int]:
    """Remove the least entry. Returns its key and node, and the new size."""
    least, node, size = heap[0, 0], heap[0, 1], size - 1
    key, at, child = heap[size, 0], 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= key:
            break
        heap[at, 0], heap[at, 1] = heap[child, 0], heap[child, 1]
        at, child = child, 2 * child + 1
    heap[at, 0], heap[at, 1] = key, heap[size, 1]
    return least, node, size
