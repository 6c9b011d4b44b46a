"""The exact search behind the k-NN classifier.

For each feature value of a query, a column holds its distance to every stored instance, rounded
down to a byte. Adding such columns runs on vectors and gives a lower bound for each instance,
so only the few that the bound cannot rule out are measured exactly.
"""

from typing import NamedTuple

import numpy as np

from mbpa.numeric.arrays import Flags, Floats, Ints
from mbpa.numeric.kernels import exact_kernel

UNSEEN = -1
# Distances this close are one distance: they differ only by the order of a sum.
TOLERANCE = 1e-10
_BLOCK = 64
_CACHE_BYTES = 64_000_000
_LEVELS = 255


class InstanceBase(NamedTuple):
    """Distinct instances as value numbers. Each feature has its own range of numbers."""

    instances: Ints  # [instance, feature] -> value
    class_counts: Ints  # [instance, class]
    first_value: Ints  # [feature + 1] -> value
    weights: Floats  # [feature]
    distributions: Floats  # [value, class]
    is_graded: Flags  # [value]: whether MVDM may use its distribution


# A classifier that was pickled with the first release names it so.
Space = InstanceBase


class NearestDistances(NamedTuple):
    """For each query, the nearest distinct distances (inf past the last) and the classes at each."""

    distances: Floats  # [query, rank]
    class_counts: Ints  # [query, rank, class]


def search(base: InstanceBase, queries: Ints, k: int) -> NearestDistances:
    stored, features = base.instances.shape
    padded = -(-stored // _BLOCK) * _BLOCK
    by_feature = np.zeros((features, padded), np.uint32)
    by_feature[:, :stored] = base.instances.T
    slots = max(min(_CACHE_BYTES // padded, len(queries) * features, 2048), features + 1)
    found = NearestDistances(
        np.full((len(queries), k), np.inf),
        np.zeros((len(queries), k, base.class_counts.shape[1]), np.int64),
    )
    sums = np.empty(padded, np.uint16 if features * _LEVELS < 2**16 else np.uint32)
    scale = _LEVELS / max(base.weights.max(), TOLERANCE)
    _search(base, by_feature, queries, np.empty((slots, padded), np.uint8), sums, scale, *found)
    return found


def distances_to_all(base: InstanceBase, query: Ints) -> Floats:
    distances = np.empty(len(base.instances))
    _measure_all(base, query, distances)
    return distances


@exact_kernel
def _difference(distributions: Floats, is_graded: Flags, one: int, other: int) -> float:
    if one == other:
        return 0.0
    if one == UNSEEN or not (is_graded[one] and is_graded[other]):
        return 1.0
    total = 0.0
    for label in range(distributions.shape[1]):
        total += abs(distributions[one, label] - distributions[other, label])
    return total / 2


@exact_kernel
def _distance(base: InstanceBase, query: Ints, row: int) -> float:
    total = 0.0
    for feature in range(len(query)):
        stored = base.instances[row, feature]
        difference = _difference(base.distributions, base.is_graded, query[feature], stored)
        total += base.weights[feature] * difference
    return total


@exact_kernel
def _measure_all(base: InstanceBase, query: Ints, distances: Floats) -> None:
    for row in range(len(distances)):
        distances[row] = _distance(base, query, row)


@exact_kernel
def _fill_column(
    base: InstanceBase, feature: int, value: int, scale: float, stored: Ints, table: Ints, column: Ints
) -> None:
    distributions, is_graded, unit = base.distributions, base.is_graded, base.weights[feature] * scale
    for other in range(base.first_value[feature], base.first_value[feature + 1]):
        table[other] = min(int(unit * _difference(distributions, is_graded, value, other)), _LEVELS)
    for row in range(len(column)):
        column[row] = table[stored[row]]


@exact_kernel
def _admit(distance: float, classes: Ints, distances: Floats, class_counts: Ints) -> None:
    """Add an instance at the rank of its distance, pushing out the furthest if need be."""
    for rank in range(len(distances)):
        if distance < distances[rank] - TOLERANCE:
            for later in range(len(distances) - 1, rank, -1):
                distances[later] = distances[later - 1]
                for label in range(len(classes)):
                    class_counts[later, label] = class_counts[later - 1, label]
            distances[rank] = distance
            class_counts[rank] = 0
        if distance <= distances[rank] + TOLERANCE:
            distances[rank] = min(distances[rank], distance)
            for label in range(len(classes)):
                class_counts[rank, label] += classes[label]
            return


@exact_kernel
def _search(
    base: InstanceBase,
    by_feature: Ints,
    queries: Ints,
    columns: Ints,
    sums: Ints,
    scale: float,
    distances: Floats,
    class_counts: Ints,
) -> None:
    values, stored = len(base.is_graded), len(base.instances)
    slot_of, table = np.full(values + 1, -1), np.zeros(values, np.uint8)
    owner, last_used = np.full(len(columns), values), np.full(len(columns), -1)
    blocks = sums.reshape(-1, _BLOCK)
    lowest = np.empty(len(blocks), sums.dtype)
    for number in range(len(queries)):
        query, constant = queries[number], 0.0
        sums[:] = 0
        for feature in range(len(query)):
            value = query[feature]
            if value == UNSEEN:
                constant += base.weights[feature]
                continue
            if slot_of[value] < 0:
                slot = last_used.argmin()
                slot_of[owner[slot]], slot_of[value], owner[slot] = -1, slot, value
                _fill_column(base, feature, value, scale, by_feature[feature], table, columns[slot])
            last_used[slot_of[value]] = number
            column = columns[slot_of[value]]
            for row in range(len(sums)):
                sums[row] += column[row]
        for block in range(len(blocks)):
            least = blocks[block, 0]
            for row in range(_BLOCK):
                least = min(least, blocks[block, row])
            lowest[block] = least
        # Measure in widening bands of the bound, until it passes the k-th distance.
        done, band, limit = int(lowest.min()) - 1, 24, float(len(query) * _LEVELS)
        while done < limit:
            reach = min(done + band, int(limit) + 1)
            for block in range(len(blocks)):
                if lowest[block] <= reach:
                    for row in range(block * _BLOCK, min((block + 1) * _BLOCK, stored)):
                        if done < sums[row] <= reach:
                            distance = _distance(base, query, row)
                            _admit(distance, base.class_counts[row], distances[number], class_counts[number])
                            # A band's far end can hold thousands, so it shrinks as neighbours are found.
                            limit = min(limit, (distances[number, -1] - constant + 2 * TOLERANCE) * scale)
                            reach = min(reach, int(limit) + 1)
            done, band = reach, band + band // 2
