"""Turn restrictions, expressed by giving a junction one node for each way of arriving at it."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from geonet.roads.network import RoadNetwork

# Within this many junctions of a restriction, U-turns are allowed only at dead ends. Elsewhere a
# best route has no use for one, and plain junctions keep the network small.
_GUARDED_HOPS = 4


def with_banned_sequences(network: RoadNetwork, banned: Collection[tuple[int, ...]]) -> RoadNetwork:
    """A network in which no route takes any of these sequences of arcs."""
    if not banned:
        return network
    tail, head, link = network.tail, network.head, network.link
    is_guarded = np.zeros(network.nodes, dtype=bool)
    is_guarded[head[[arc for sequence in banned for arc in sequence[:-1]]]] = True
    for _ in range(_GUARDED_HOPS):
        is_guarded[head[is_guarded[tail]]] = True
    exits = defaultdict(list)
    for arc in np.flatnonzero(is_guarded[tail]).tolist():
        exits[tail[arc]].append(arc)

    # A state is the latest arc, with those before it that may be the start of a banned sequence.
    states: set[tuple[int, ...]] = {(arc,) for arc in np.flatnonzero(is_guarded[head]).tolist()}
    states |= {sequence[:length] for sequence in banned for length in range(2, len(sequence))}
    node_of = {state: network.nodes + number for number, state in enumerate(sorted(states))}
    arcs = []
    for state, node in node_of.items():
        onward = [arc for arc in exits[head[state[-1]]] if link[arc] != link[state[-1]]]
        for arc in onward or exits[head[state[-1]]]:
            endings = [(*state[start:], arc) for start in range(len(state) + 1)]
            if not any(ending in banned for ending in endings):
                after = next((node_of[each] for each in endings if each in node_of), head[arc])
                arcs.append((node, after, arc))
    # The rest leave their plain node. If that is guarded no route enters it, but a trip can
    # still start on the arc.
    entered = {(after, arc) for _, after, arc in arcs}
    for arc, start in enumerate(tail.tolist()):
        after = node_of.get((arc,), head[arc])
        if (after, arc) not in entered:
            arcs.append((start, after, arc))
    new_tail, new_head, copied = np.array(arcs, dtype=np.int64).T
    numbers = np.unique([new_tail, new_head], return_inverse=True)[1].reshape(2, -1)
    return network.with_arcs(copied, *numbers)
