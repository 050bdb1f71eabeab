"""Solves (B + Σ ±v vᵀ) x = b in linear time: B pentadiagonal, each v nonzero on one run of rows.

Written out, v vᵀ is a dense block, which a long template cannot afford. So each v gets an
unknown of its own instead. The rows are then cut into blocks that each end in two separator
rows. The rest of a block, its interior, touches other blocks only through the *skeleton*: the
separators and the extra unknowns. Many interiors are eliminated side by side, a row at a time,
which leaves a small system for `skeleton.py`. All of it is NumPy, as SciPy is slow to load.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats, Indices, counting_runs, run_starts
from stemml_lang.core.errors import StemmlError
from stemml_lang.solver.skeleton import UNUSED, Fronts, Skeleton, batches

# As a diagonal entry, with FIXED·value on the right, this fixes an unknown to within rounding.
FIXED = 1e40

_TALLEST = 96  # rows in a block; a taller one meets more terms, and each costs every row

Solver = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class RankOneTerms:
    """Each v's first row, length and sign, and the entries of them all, end to end."""

    first: Indices
    length: Indices
    sign: Floats
    entries: Floats


def factorize(bands: Floats, terms: RankOneTerms) -> Solver:
    """A function that gives x for each row b of an array, and may overwrite that array.

    `bands[k, i]` is B[i + k, i]. The whole matrix must be positive definite.
    """
    try:
        return _Condensed(bands, terms).solve
    except np.linalg.LinAlgError:
        raise StemmlError("the tags' strengths and settings are too extreme to solve") from None


def refuse_crowding(amount: int, limit: int) -> None:
    if amount > limit:
        raise StemmlError(
            "too many templates overlap, for too long, to be solved",
            hint="use fewer or shorter templates at a time, or a lower frame rate",
        )


@contextmanager
def _unbuffered() -> Iterator[None]:
    """NumPy copies short rows into a buffer to make longer ones, which costs a long solve 6%."""
    usual = np.setbufsize(256)
    try:
        yield
    finally:
        np.setbufsize(usual)


class _Condensed:
    """The skeleton's unknowns are the separators, two to a block, and then the terms."""

    @_unbuffered()
    def __init__(self, bands: Floats, terms: RankOneTerms) -> None:
        # Each row of a block costs a step in Python, so a small system gets small blocks.
        height = min(max(int(bands.shape[1] ** 0.5 / 2), 4), _TALLEST)
        blocks = -(-bands.shape[1] // height)
        strips = _Strips(terms, height, blocks)
        refuse_crowding(int(np.sum(strips.count**2)), limits.TEMPLATE_PAIRS)
        spans = list(batches(strips.count + 4))
        shapes = [(height, 5 + strips.count[span].max(), span.stop - span.start) for span in spans]
        self._batches = [
            _Batch(bands, strips, span, room)
            for span, room in zip(spans, _zeros(shapes), strict=True)
        ]
        block = np.arange(2 * blocks) // 2
        self._size = len(block) + len(terms.sign)
        self._skeleton = Skeleton(
            [batch.fronts() for batch in self._batches],
            np.append(block, strips.first_block),
            np.append(np.minimum(block + 1, blocks - 1), strips.last_block),
            np.append(np.zeros(len(block)), -terms.sign),
        )

    @_unbuffered()
    def solve(self, loads: Floats) -> Floats:
        skeleton = np.zeros((len(loads), self._size + 1))
        interiors = _zeros([(batch.height, len(loads), batch.count) for batch in self._batches])
        for batch, interior in zip(self._batches, interiors, strict=True):
            batch.reduce(interior, skeleton, loads)
        self._skeleton.solve(skeleton)
        for batch, interior in zip(self._batches, interiors, strict=True):
            batch.substitute(interior, skeleton, loads)
        return loads


class _Strips:
    """The terms, cut at the edges of blocks and sorted by block."""

    def __init__(self, terms: RankOneTerms, height: int, blocks: int) -> None:
        self.height, self.entries = height, terms.entries
        end = terms.first + terms.length
        self.first_block, self.last_block = terms.first // height, (end - 1) // height
        pieces = self.last_block - self.first_block + 1
        block = counting_runs(self.first_block, pieces)
        order = np.argsort(block, kind="stable")
        self.block, term = block[order], np.repeat(np.arange(len(end)), pieces)[order]
        self.id = 2 * blocks + term
        self.count = np.bincount(block, minlength=blocks)
        self.firsts = run_starts(self.count)
        row = np.maximum(terms.first[term], self.block * height)
        self.top = row - self.block * height
        self.length = np.minimum(end[term] - row, height - self.top)
        self.entry = row + (run_starts(terms.length)[:-1] - terms.first)[term]


class _Batch:
    """Neighbouring blocks with their interiors eliminated, as L D Lᵀ.

    A block's *lanes* are the other unknowns that it touches: the two separators before it, and
    its terms. `_ids` names them, and then its own separators. Arrays are indexed (row in the
    block, lane, block).
    """

    def __init__(self, bands: Floats, strips: _Strips, span: slice, room: Floats) -> None:
        self._span, self.height, self.count = span, strips.height, span.stop - span.start
        self._rows = slice(span.start * self.height, span.stop * self.height)
        self._factor, border = room[:, :3], room[:, 3:]
        self._ids, self._tops = self._lay_out_terms(strips, room)
        before = np.maximum(np.arange(span.start, span.stop) * self.height - [[2], [1]], 0)
        border[0, 0], border[0, 1], border[1, 1] = bands[2, before[0]], *bands[1:, before[1]]
        if not span.start:
            border[:2, :2, 0], self._ids[:2, 0] = 0, UNUSED
        self._fold(bands, self._factor)
        self._factor[bands.shape[1] - self._rows.stop + self.height :, 0, -1] = 1  # the padding
        _decompose(self._factor)
        self._border = self._forward(border, self._tops)

    def fronts(self) -> Fronts:
        """What is left of each block, between each two of its `_ids`."""
        border, lanes = self._border[:-2], len(self._ids) - 2
        weight, entries = -1 / self._factor[:-2, 0], np.empty((lanes + 2, lanes + 2, self.count))
        for lane, top in enumerate(self._tops.tolist()):
            weighted = border[top:, lane] * weight[top:]
            half = np.einsum("rb,rlb->lb", weighted, border[top:, : lane + 1])
            entries[lane, : lane + 1] = entries[: lane + 1, lane] = half
        entries[-2:, :-2] = self._border[-2:]
        entries[:-2, -2:] = self._border[-2:].transpose(1, 0, 2)
        entries[-2, -2], entries[-1, -1] = self._factor[-2:, 0]
        entries[-2, -1] = entries[-1, -2] = self._factor[-2, 1]
        return Fronts(self._span, self._ids.T, entries.transpose(2, 0, 1))

    def reduce(self, x: Floats, skeleton: Floats, loads: Floats) -> None:
        """Makes x D⁻¹L⁻¹b in the interiors, and passes the rest of the load to the skeleton."""
        self._fold(loads, x)
        self._forward(x, np.zeros(len(loads), np.intp))
        x[:-2] /= self._factor[:-2, :1]
        to_lanes = -np.einsum("rnb,rlb->nlb", x[:-2], self._border[:-2])
        shares = np.concatenate([to_lanes, x[-2:].transpose(1, 0, 2)], axis=1)
        for load, share in zip(skeleton, shares, strict=True):
            np.add.at(load, self._ids.ravel(), share.ravel())

    def substitute(self, x: Floats, skeleton: Floats, solution: Floats) -> None:
        """Fills in this batch's rows of the solution, once the skeleton is known."""
        known = skeleton.take(self._ids, axis=1)
        from_lanes = np.einsum("rlb,nlb->rnb", self._border[:-2], known[:, :-2])
        x[:-2] -= np.divide(from_lanes, self._factor[:-2, :1], out=from_lanes)
        x[-2:] = known[:, -2:].transpose(1, 0, 2)
        for row in reversed(range(self.height - 2)):
            x[row] -= np.einsum("kb,knb->nb", self._factor[row, 1:], x[row + 1 : row + 3])
        for folded, flat in self._pair_up(x, solution):
            flat[:] = folded

    def _fold(self, vectors: Floats, x: Floats) -> None:
        for folded, flat in self._pair_up(x, vectors):
            folded[:] = flat

    def _pair_up(self, x: Floats, vectors: Floats) -> list[tuple[Floats, Floats]]:
        """Matching views of the two layouts: of the whole blocks, and of a last, short one."""
        own, by_block = vectors[:, self._rows], x.transpose(1, 2, 0)
        whole, rest = divmod(own.shape[1], self.height)
        cut = whole * self.height
        return [
            (by_block[:, :whole], own[:, :cut].reshape(len(own), whole, self.height)),
            (by_block[:, -1, :rest], own[:, cut:]),
        ]

    def _lay_out_terms(self, strips: _Strips, room: Floats) -> tuple[Indices, Indices]:
        """Returns the ids, and for each lane a row above which it and all later ones are 0."""
        span = self._span
        own = np.arange(strips.firsts[span.start], strips.firsts[span.stop])
        block, lane = strips.block[own] - span.start, 2 + own - strips.firsts[strips.block[own]]
        lanes = room.shape[1] - 3
        ids = np.full((lanes + 2, self.count), UNUSED)
        ids[[0, 1, -2, -1]] = 2 * np.arange(span.start, span.stop) + [[-2], [-1], [0], [1]]
        ids[lane, block] = strips.id[own]
        tops = np.where(np.arange(lanes) < 2, 0, self.height)
        np.minimum.at(tops, lane, strips.top[own])

        length, stride = strips.length[own], room[0].size
        entry = counting_runs(strips.entry[own], length)
        origin = (strips.top[own] - strips.entry[own]) * stride + (3 + lane) * self.count + block
        values = strips.entries[entry]
        entry *= stride
        entry += np.repeat(origin, length)
        room.ravel()[entry] = values
        return ids, np.minimum.accumulate(tops[::-1])[::-1]

    def _forward(self, x: Floats, tops: Indices) -> Floats:
        """L⁻¹x, in place. Each lane of x is 0 above its top."""
        begun = np.searchsorted(tops, np.arange(self.height - 2), side="right")
        for row, lanes in enumerate(begun.tolist()):
            x[row + 1 : row + 3, :lanes] -= self._factor[row, 1:, None] * x[row, :lanes]
        return x


def _zeros(shapes: list[tuple[int, int, int]]) -> list[Floats]:
    """Arrays cut from one, to get huge pages. Apart, they cost a long solve up to 15% more."""
    starts = run_starts(np.prod(shapes, axis=1))
    parts = np.split(np.zeros(starts[-1]), starts[1:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _decompose(bands: Floats) -> None:
    """Turns the interior's rows, in place, into D and the two bands of L."""
    for row in range(len(bands) - 2):
        below = bands[row, 1:]
        multipliers = below / bands[row, 0]
        bands[row + 1, :2] -= multipliers[0] * below
        bands[row + 2, 0] -= multipliers[1] * below[1]
        below[:] = multipliers
    if not (bands[:-2, 0] > 0).all():
        raise np.linalg.LinAlgError
