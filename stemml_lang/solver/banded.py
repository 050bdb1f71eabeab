"""Solves (B + Σ ±v vᵀ) x = b in linear time: B pentadiagonal, each v nonzero on one run.

Written out, v vᵀ is a dense block, which a long template cannot afford. So each v gets an
unknown of its own instead. The rows are then cut into blocks that each end in two separator
rows. The rest of a block, its interior, touches other blocks only through the *skeleton*: the
separators and the extra unknowns. LAPACK's banded Cholesky eliminates all the interiors at
once, which leaves SuperLU a small sparse system for the skeleton.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats, Indices, run_starts
from stemml_lang.core.errors import StemmlError

# As a diagonal entry, with FIXED·value on the right, this fixes an unknown to within rounding.
FIXED = 1e40

_BLOCK = 64

_Entries = tuple[Indices, Indices, Floats]  # rows, columns, values


@dataclass(frozen=True, eq=False)
class RankOneTerms:
    """The entries of each v, in order of `term` and then `row`, and the sign of each term."""

    term: Indices
    row: Indices
    value: Floats
    sign: Floats


class BandedSystem:
    """A factorisation. `bands[k, i]` is B[i + k, i]; the whole matrix is positive definite."""

    def __init__(self, bands: Floats, terms: RankOneTerms) -> None:
        self._size = bands.shape[1]
        blocks = -(-self._size // _BLOCK)
        padded = np.zeros((3, blocks * _BLOCK), order="F")
        padded[:, : self._size], padded[0, self._size :] = bands, 1
        self._separators = (np.arange(1, blocks + 1)[:, None] * _BLOCK + [-2, -1]).ravel()
        self._separator_ids, term_ids = _number_skeleton(blocks, terms)
        unknowns = len(self._separators) + len(term_ids)

        separator_border, separator_corner = self._cut_separators(padded)
        term_border, term_corner = self._split_terms(terms, term_ids)
        border = _join(separator_border, term_border)
        self._factor, failed = lapack.dpbtrf(padded, lower=1, overwrite_ab=1)
        if failed:
            raise StemmlError("the tags' strengths and settings are too extreme to solve")
        rows, columns, values = _join(separator_corner, term_corner, *self._condense(border))
        skeleton = coo_array((values, (rows, columns)), shape=(unknowns, unknowns)).tocsc()
        # The matrix is quasi-definite, so it needs no pivoting, and our order keeps the fill low.
        self._skeleton = splu(
            skeleton, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        self._border = coo_array((border[2], border[:2]), shape=(blocks * _BLOCK, unknowns))

    def solve(self, loads: Floats) -> Floats:
        """x for each column of `loads`."""
        padded = np.zeros((self._factor.shape[1], loads.shape[1]), order="F")
        padded[: self._size] = loads
        interior, _ = lapack.dpbtrs(self._factor, padded, lower=1)
        remaining = np.column_stack([-(column @ self._border) for column in interior.T])
        remaining[self._separator_ids] += padded[self._separators]
        skeleton = self._skeleton.solve(remaining)
        for column, known in zip(padded.T, skeleton.T, strict=True):
            column -= self._border @ known
        solution: Floats = lapack.dpbtrs(self._factor, padded, lower=1, overwrite_b=1)[0]
        solution[self._separators] = skeleton[self._separator_ids]
        return solution[: self._size]

    def _cut_separators(self, bands: Floats) -> tuple[_Entries, _Entries]:
        """Take the separators' entries out of `bands`: those with interiors, and the others."""
        separators, ids = self._separators, self._separator_ids
        # Each separator touches the two rows on either side, one of which is its partner.
        offsets = np.tile([[-2, -1, 2], [-2, 1, 2]], (len(separators) // 2, 1))
        rows, columns = (separators[:, None] + offsets).ravel(), np.repeat(ids, 3)
        inside = rows < bands.shape[1]
        at = np.abs(offsets).ravel(), np.minimum(rows, np.repeat(separators, 3))
        border = rows[inside], columns[inside], bands[at][inside]
        between = bands[1, separators[0::2]]
        corner = _join(
            (ids, ids, bands[0, separators]),
            (ids[0::2], ids[1::2], between),
            (ids[1::2], ids[0::2], between),
        )
        bands[at] = bands[1, separators[0::2]] = 0
        bands[0, separators] = 1
        return border, corner

    def _split_terms(self, terms: RankOneTerms, ids: Indices) -> tuple[_Entries, _Entries]:
        """The extra unknowns' entries with interiors, and those within the skeleton."""
        block, place = np.divmod(terms.row, _BLOCK)
        columns = ids[terms.term]
        inside = place < _BLOCK - 2
        cut = np.flatnonzero(~inside)
        separators = self._separator_ids[2 * block[cut] + place[cut] - (_BLOCK - 2)]
        corner = _join(
            (ids, ids, -terms.sign),
            (separators, columns[cut], terms.value[cut]),
            (columns[cut], separators, terms.value[cut]),
        )
        return (terms.row[inside], columns[inside], terms.value[inside]), corner

    def _condense(self, border: _Entries) -> list[_Entries]:
        """What eliminating each interior adds to the skeleton: −Yᵀ Y, with Y = L⁻¹·border."""
        rows, columns, values = border
        block, place = np.divmod(rows, _BLOCK)
        # A strip is the part of one column of the border that lies in one block.
        opens = np.ones(len(rows), dtype=bool)
        opens[1:] = (block[1:] != block[:-1]) | (columns[1:] != columns[:-1])
        strip_block, strip_column = block[opens], columns[opens]
        counts = np.bincount(strip_block)
        refuse_crowding(int(np.sum(counts**2)), limits.TEMPLATE_PAIRS)
        strips = np.zeros((len(strip_block), _BLOCK))
        strips[np.cumsum(opens) - 1, place] = values

        by_block, firsts = np.argsort(strip_block, kind="stable"), run_starts(counts)
        factors = self._factor.T.reshape(-1, _BLOCK, 3)
        updates = []
        for count in np.unique(counts):
            blocks = np.flatnonzero(counts == count)
            members = by_block[firsts[blocks] + np.arange(count)[:, None]]
            solved, _ = lapack.dtbtrs(
                factors[blocks].reshape(-1, 3).T,
                strips[members].reshape(count, -1).T,
                uplo="L",
                overwrite_b=1,
            )
            y = solved.T.reshape(count, -1, _BLOCK).transpose(1, 0, 2)
            ids = strip_column[members.T]
            products = -(y @ y.transpose(0, 2, 1))
            updates.append((np.repeat(ids, count), np.tile(ids, count).ravel(), products.ravel()))
        return updates


def refuse_crowding(amount: int, limit: int) -> None:
    if amount > limit:
        raise StemmlError(
            "too many templates overlap, for too long, to be solved",
            hint="use fewer or shorter templates at a time, or a lower frame rate",
        )


def _number_skeleton(blocks: int, terms: RankOneTerms) -> tuple[Indices, Indices]:
    """Number the separators and the terms. A term comes right after the last block it touches."""
    last_entry = np.searchsorted(terms.term, np.arange(len(terms.sign)), side="right") - 1
    block = np.concatenate([np.repeat(np.arange(blocks), 2), terms.row[last_entry] // _BLOCK])
    ids = np.empty(len(block), dtype=np.intp)
    ids[np.argsort(block, kind="stable")] = np.arange(len(block))
    return ids[: 2 * blocks], ids[2 * blocks :]


def _join(*parts: _Entries) -> _Entries:
    rows, columns, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return rows, columns, values
