"""The linear algebra, against dense solves, with batches so small that every seam is crossed."""

import numpy as np
import pytest

from stemml_lang.solver import skeleton
from stemml_lang.solver.banded import FIXED, RankOneTerms, factorize
from stemml_lang.solver.phrase_curve import _solve_chain


@pytest.mark.parametrize("size", [2, 3, 4, 5, 9, 64, 65, 700])
@pytest.mark.parametrize(("count", "longest"), [(0, 1), (60, 6), (40, 700)])
def test_bands_with_terms(size, count, longest, monkeypatch):
    monkeypatch.setattr(skeleton, "_BATCH", 500)
    monkeypatch.setattr(skeleton, "_FEW", 6)
    rng = np.random.default_rng(size)
    first = rng.integers(0, size, count)
    length = np.minimum(rng.integers(1, longest + 1, count), size - first)
    terms = RankOneTerms(first, length, rng.choice([-1.0, 1.0], count), rng.random(length.sum()))
    bands, matrix = rng.uniform(-1, 1, (3, size)), np.zeros((size, size))
    bands[0], bands[1, -1], bands[2, -2:] = 4.1, 0, 0
    for row, sign, v in zip(first, terms.sign, np.split(terms.entries, np.cumsum(length))):
        own = slice(row, row + len(v))
        matrix[own, own] += sign * np.outer(v, v)
        bands[0, own] += (sign < 0) * (v @ v)
    matrix += np.diag(bands[0])
    for k in (1, 2):
        matrix += np.diag(bands[k, :-k], k) + np.diag(bands[k, :-k], -k)
    wanted, fixed = rng.random((2, size)), rng.integers(0, size, size // 4)
    loads = wanted @ matrix
    bands[0, fixed], loads[:, fixed] = FIXED, FIXED * wanted[:, fixed]
    assert np.abs(factorize(bands, terms)(loads) - wanted).max() < 1e-10


@pytest.mark.parametrize("size", [1, 2, 3, 4, 7, 12, 100])
def test_a_chain(size):
    rng = np.random.default_rng(size)
    diagonal, link, loads = 2 + rng.random(size), rng.random(size), rng.random((2, size))
    link[-1] = 0
    matrix = np.diag(diagonal) - np.diag(link[:-1], 1) - np.diag(link[:-1], -1)
    assert _solve_chain(diagonal, link, loads) @ matrix == pytest.approx(loads)
