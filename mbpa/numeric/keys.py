"""Hashed keys, and finding them fast. Stored models depend on these hashes: never change them."""

import numpy as np

from mbpa.numeric.arrays import Flags, Ints, kernel

# With 40 bits, one look-up in a million hits a wrong entry of a million, and keys store small.
KEY_BITS = 40
_KEY_MASK = (1 << KEY_BITS) - 1
_MULTIPLIER = 0x2545F4914F6CDD1D
MISSING = -1


@kernel
def mix(key: int, value: int) -> int:
    mixed = (key * 0x1B873593 + value + 0x632BE5AB) * _MULTIPLIER
    mixed = (mixed ^ ((mixed >> 32) & 0xFFFFFFFF)) * _MULTIPLIER
    return (mixed >> 24) & _KEY_MASK


def combine(seed: int, *columns: Ints | Flags) -> Ints:
    """One key for each row of the columns."""
    keys = np.full(len(columns[0]), seed, np.int64)
    for column in columns:
        _mix_into(keys, np.ascontiguousarray(column, np.int64))
    return keys


@kernel
def _mix_into(keys: Ints, values: Ints) -> None:
    for index in range(len(keys)):
        keys[index] = mix(keys[index], values[index])


class KeyIndex:
    """Sorted keys, with a directory of their leading bits."""

    def __init__(self, keys: Ints) -> None:
        self.keys = keys
        # About one key to a bucket.
        bits = max(len(keys).bit_length(), 1)
        self._shift = KEY_BITS - bits
        self._directory = np.zeros((1 << bits) + 1, np.int32)
        np.cumsum(np.bincount(keys >> self._shift, minlength=1 << bits), out=self._directory[1:])

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, keys: Ints) -> Ints:
        """The row of each key, or MISSING."""
        rows = np.empty(keys.shape, np.int32)
        _find(self.keys, self._directory, self._shift, keys.ravel(), rows.reshape(-1))
        return rows

    def packed(self) -> Ints:
        """The gaps between the keys, byte plane by byte plane, which compresses to a third."""
        gaps = np.diff(self.keys, prepend=0).astype("<i8")
        return np.ascontiguousarray(gaps.view(np.uint8).reshape(-1, 8).T[: KEY_BITS // 8])

    @classmethod
    def unpack(cls, planes: Ints) -> "KeyIndex":
        gaps = np.zeros((planes.shape[1], 8), np.uint8)
        for place, plane in enumerate(planes):
            gaps[:, place] = plane
        return cls(np.cumsum(gaps.view("<i8").ravel()))


@kernel
def _find(known: Ints, directory: Ints, shift: int, keys: Ints, rows: Ints) -> None:
    for index in range(len(keys)):
        bucket = (keys[index] & _KEY_MASK) >> shift
        rows[index] = MISSING
        for row in range(directory[bucket], directory[bucket + 1]):
            if known[row] == keys[index]:
                rows[index] = row
                break
