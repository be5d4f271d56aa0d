"""Minimum-cost flow in Python's whole numbers, which is exact at any magnitude."""


def min_cost_flow(arcs, supplies, sink):
    """The flow on each arc (tail, head, capacity, cost ≥ 0) that takes all `supplies` to `sink`, or None.

    Successive shortest paths, by Bellman and Ford. On a few dozen arcs it is quicker than networkx.
    """
    leaving, room = {}, []
    for tail, head, capacity, cost in arcs:
        leaving.setdefault(tail, []).append((len(room), head, cost))
        leaving.setdefault(head, []).append((len(room) + 1, tail, -cost))
        room += [capacity, 0]
    for source, supply in supplies.items():
        while supply:
            distance, before, waiting = {source: 0}, {}, [source]
            for node in waiting:
                for arc, head, cost in leaving.get(node, ()):
                    if room[arc] and (head not in distance or distance[node] + cost < distance[head]):
                        distance[head], before[head] = distance[node] + cost, (arc, node)
                        waiting.append(head)
            if sink not in distance:
                return None
            path, node = [], sink
            while node != source:
                arc, node = before[node]
                path.append(arc)
            amount = min(supply, *(room[arc] for arc in path))
            supply -= amount
            for arc in path:
                room[arc] -= amount
                room[arc ^ 1] += amount
    return room[1::2]
