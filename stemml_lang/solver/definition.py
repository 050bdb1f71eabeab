"""The model, as least squares in `scipy.sparse`. This page defines it; docs/model.md explains it.

Kochanski and Shih, "Stem-ML: Language-Independent Prosody Description" (2000), give the effort G
and the error R, whose sum is least; the error's form is that of their footnote 8. Shih and
Kochanski, "Modeling of Vocal Styles using Portable Features and Placement Rules" (2003), give the
two kinds of overlap, as Eqs. 1 and 2.

The rest of this package finds the same curves faster. It shares no code with this page, and the
tests hold it to this page.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from stemml_lang.core.arrays import Floats

C = 0.01  # seconds; makes each integral equal the papers' sum over 10 ms frames

Term = tuple[Any, Floats | float, Floats]  # rows, targets, weights: Σ weight·(row·x − target)²


class Template(NamedTuple):
    times: Floats
    values: Floats
    strength: float
    type: float


class Phrase(NamedTuple):
    start: float
    end: float
    smooth: float = 0.05
    adroop: float = 10.0  # above 0
    pdroop: float = 0.0
    overlap: str = "blend"
    pins: Sequence[tuple[float, float, float]] = ()  # time, value, strength
    steps: Sequence[tuple[float, float]] = ()  # time, by
    slopes: Sequence[tuple[float, float]] = ()  # time, rate
    templates: Sequence[Template] = ()


def solve(phrases: Sequence[Phrase], rate: float) -> tuple[Floats, Floats]:
    """p and P at each frame. A frame on a boundary belongs to the earlier phrase."""
    p, phrase_curve, reached = np.zeros(0), np.zeros(0), 0.0
    for one in phrases:
        nodes, values = solve_phrase_curve(one, reached)
        first, last = (int(edge * rate + 1e-6) for edge in (one.start, one.end))
        time = np.arange(first, last + 1) / rate
        curve, reached = np.interp(time, nodes, values), values[-1]
        phrase_curve = np.append(phrase_curve, curve[1:] if len(p) else curve)
        p = np.append(p[:-2], solve_pitch(one, time, curve, 1 / rate, p[-2:]))
    return p, phrase_curve


def solve_phrase_curve(one: Phrase, reached: float) -> tuple[Floats, Floats]:
    """c ∫ (P′ − slope)² + pdroop² P² dt + Σ strength² (P(tₖ) − valueₖ)², on a fine mesh."""
    rises = [np.clip(t - one.smooth / 2, one.start, one.end - one.smooth) for t, _ in one.steps]
    corners = [tag[0] for tag in (*one.pins, *one.slopes)] + rises + [t + one.smooth for t in rises]
    time = np.unique(np.round([*np.arange(one.start, one.end, 0.001), one.end, *corners], 6))
    dt, middle, eye = np.diff(time), (time[1:] + time[:-1]) / 2, sparse.eye(len(time)).tocsr()
    slope = np.zeros(len(dt))
    for when, rate in sorted(one.slopes):
        slope[middle > when] = rate
    for rise, (_, by) in zip(rises, one.steps, strict=True):
        slope[(middle > rise) & (middle < rise + one.smooth)] += by / one.smooth
    terms: list[Term] = [
        (sparse.diags(1 / dt) @ (eye[1:] - eye[:-1]), slope, C * dt),
        (eye, 0, C * one.pdroop**2 * _trapezium(dt)),
    ]
    for when, value, strength in one.pins:
        terms.append((eye[np.argmin(abs(time - when))], value, np.array([strength**2])))
    return time, minimise(terms, np.array([] if one.pins else [reached]))


def solve_pitch(one: Phrase, time: Floats, curve: Floats, dt: float, carried: Floats) -> Floats:
    """c ∫ p′² + (πτ/2)² p″² + adroop² (p − P)² dt, plus the errors of the templates.

    A later phrase starts from two `carried` frames, of which the first lies before its `time`.
    """
    whole = sparse.eye(len(time) + len(carried) // 2).tocsr()
    eye, dts = whole[-len(time) :], np.full(len(time) - 1, dt)
    bend = np.full(whole.shape[0] - 2, C * (np.pi * one.smooth / 2) ** 2 * dt)
    if len(carried):
        bend[0] *= 2  # It sees half the curvature, for half a frame: 2² × ½.
    terms: list[Term] = [
        ((eye[1:] - eye[:-1]) / dt, 0, C * dts),
        ((whole[2:] - 2 * whole[1:-1] + whole[:-2]) / dt**2, 0, bend),
        (eye, curve, C * one.adroop**2 * _trapezium(dts)),
    ]
    # s² [cos²θ·var(p − y) + sin²θ·mean(p − y)²], where var(e) = mean(e²) − mean(e)².
    for template, weights, shape in _targets(one, time, dt):
        theta, y = template.type * np.pi / 2, curve + shape
        of_var = (template.strength * np.cos(theta)) ** 2 if len(template.times) > 1 else 0.0
        of_mean = (template.strength * np.sin(theta)) ** 2
        terms.append((eye, y, of_var * weights))
        terms.append((sparse.csr_matrix(weights) @ eye, weights @ y, np.array([of_mean - of_var])))
    return minimise(terms, carried)


def _targets(one: Phrase, time: Floats, dt: float) -> Iterator[tuple[Template, Floats, Floats]]:
    """Each template, the share of its span that falls in each frame, and its y − P."""
    lows, highs = time - dt / 2, np.append(time[:-1] + dt / 2, np.inf)
    covers = []
    for times, values, *_ in one.templates:
        start, end = np.clip(times[[0, -1]], one.start, one.end)
        if len(times) == 1:
            start, end = start - dt / 2, end + dt / 2
        covers.append((lows.clip(start), highs.clip(max=end), np.interp(time, times, values)))
    for template, (low, high, shape) in zip(one.templates, covers, strict=True):
        share = np.maximum(high - low, 0)
        for other, (since, until, added) in zip(one.templates, covers, strict=True):
            if one.overlap == "sum" and other is not template and len(other.times) > 1:
                both = np.maximum(np.minimum(high, until) - np.maximum(low, since), 0)
                shape = shape + added * both / np.maximum(share, 1e-300)
        yield template, share / share.sum(), shape


def minimise(terms: Sequence[Term], fixed: Floats) -> Floats:
    """By the normal equations, with the first unknowns held at `fixed`."""
    matrix: Any = sum(rows.T @ sparse.diags(weights) @ rows for rows, _, weights in terms)
    loads: Any = sum(rows.T @ (weights * targets) for rows, targets, weights in terms)
    matrix, k = matrix.tocsc(), len(fixed)
    return np.append(fixed, spsolve(matrix[k:, k:], loads[k:] - matrix[k:, :k] @ fixed))


def _trapezium(dt: Floats) -> Floats:
    return np.convolve(dt, [0.5, 0.5])
