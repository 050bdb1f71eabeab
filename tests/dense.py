"""The model written out plainly, as dense least squares, to check the solver against.

It shares no code with the product.
"""

from dataclasses import dataclass, field

import numpy as np

C = 0.01


@dataclass
class Phrase:
    start: float
    end: float
    smooth: float
    adroop: float
    pdroop: float
    overlap: str
    pins: list = field(default_factory=list)  # time, value, strength
    steps: list = field(default_factory=list)  # time, by
    slopes: list = field(default_factory=list)  # time, rate
    templates: list = field(default_factory=list)  # anchor, offsets, values, strength, type


def random_phrases(seed):
    """Tags of the phrase curve lie on whole 2 ms, where `phrase_curve` has its nodes."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum([0, *(rng.integers(250, 600, rng.integers(1, 4)) * 0.002)])
    phrases = []
    for start, end in zip(edges, edges[1:]):
        settings = rng.choice([0.02, 0.04, 0.08]), rng.choice([0.5, 3, 10]), rng.choice([0, 0, 2])
        phrase = Phrase(start, end, *settings, rng.choice(["blend", "sum"]))
        times = iter(
            start + 0.002 * rng.permutation(np.arange(25, round((end - start) * 500) - 25))
        )
        for _ in range(rng.integers(3)):
            phrase.pins.append((next(times), rng.uniform(0, 1), rng.uniform(0.3, 8)))
        phrase.steps = [(next(times), rng.uniform(-0.3, 0.3)) for _ in range(rng.integers(3))]
        phrase.slopes = [(next(times), rng.uniform(-0.4, 0.4)) for _ in range(rng.integers(3))]
        for _ in range(rng.integers(5)):
            offsets = np.sort([0, *rng.uniform(-0.4, 0.4, rng.integers(4))])
            values = rng.uniform(-0.3, 0.6, len(offsets))
            kind = rng.choice([0, 0.5, 1, rng.uniform()]) if len(offsets) > 1 else 0.7
            anchor = rng.uniform(start + 0.05, end - 0.05)
            phrase.templates.append((anchor, offsets, values, rng.uniform(0.5, 8), kind))
        phrases.append(phrase)
    return phrases


def as_markup(phrases, channel):
    tags = []
    for one in phrases:
        tags += [f'<phrase at="{one.start}s"/>'] if one.start else []
        own = [
            f'set smooth="{one.smooth}" adroop="{one.adroop}" pdroop="{one.pdroop}" '
            f'overlap="{one.overlap}"'
        ]
        own += [f'step_to at="{t}s" value="{v}" strength="{s}"' for t, v, s in one.pins]
        own += [f'step at="{t}s" by="{by}"' for t, by in one.steps]
        own += [f'slope at="{t}s" rate="{rate}"' for t, rate in one.slopes]
        for anchor, offsets, values, strength, kind in one.templates:
            shape = ", ".join(f"{t}s {y}" for t, y in zip(offsets, values))
            own.append(f'stress at="{anchor}s" shape="{shape}" strength="{strength}" type="{kind}"')
        tags += [f'<{tag} channel="{channel}"/>' for tag in own]
    body = '<set base="1000" range="100"/>' + "".join(tags)
    return f'<stemml duration="{phrases[-1].end}s">{body}</stemml>'


def least_squares(terms, fixed):
    """Minimise Σ weight·(row·x − target)², with the first unknowns held at `fixed`."""
    matrix = sum(rows.T @ (weights[:, None] * rows) for rows, _, weights in terms)
    loads = sum(rows.T @ (weights * targets) for rows, targets, weights in terms)
    k = len(fixed)
    return np.append(fixed, np.linalg.solve(matrix[k:, k:], loads[k:] - matrix[k:, :k] @ fixed))


def trapezium(n, step):
    return step * np.array([0.5, *np.ones(n - 2), 0.5])


def phrase_curve(one, previous_end, step=0.002):
    time = np.linspace(one.start, one.end, round((one.end - one.start) / step) + 1)
    middle, eye = (time[1:] + time[:-1]) / 2, np.eye(len(time))
    slope = np.zeros(len(middle))
    for when, rate in sorted(one.slopes):
        slope[middle > when] = rate
    for when, by in one.steps:
        slope[abs(middle - when) < one.smooth / 2] += by / one.smooth
    terms = [
        (np.diff(eye, axis=0) / step, slope, np.full(len(middle), C * step)),
        (eye, 0, C * one.pdroop**2 * trapezium(len(time), step)),
    ]
    for when, value, strength in one.pins:
        terms.append((eye[[np.argmin(abs(time - when))]], value, np.array([strength**2])))
    return time, least_squares(terms, np.array([] if one.pins else [previous_end]))


def template_terms(one, time, curve, eye, step):
    lows, highs = time - step / 2, np.append(time[:-1] + step / 2, np.inf)
    covers = []
    for anchor, offsets, values, _, _ in one.templates:
        pad = step / 2 if len(offsets) == 1 else 0
        start, end = np.clip(anchor + offsets[[0, -1]], one.start, one.end) + np.array([-pad, pad])
        shape = np.interp(time, anchor + offsets, values)
        covers.append((np.maximum(lows, start), np.minimum(highs, end), shape, len(offsets) > 1))
    for own, (_, _, _, strength, kind) in zip(covers, one.templates):
        low, high, shape, has_shape = own
        share = np.maximum(high - low, 0)
        target = curve + shape
        for other in covers if one.overlap == "sum" else ():
            if other is not own and other[3]:
                both = np.maximum(np.minimum(high, other[1]) - np.maximum(low, other[0]), 0)
                target = target + other[2] * both / np.maximum(share, 1e-300)
        weights, theta = share / share.sum(), kind * np.pi / 2
        mean_row, mean = weights @ eye, weights @ target
        yield mean_row[None], mean, np.array([(strength * np.sin(theta)) ** 2])
        if has_shape:
            yield eye - mean_row, target - mean, (strength * np.cos(theta)) ** 2 * weights


def solve(phrases, rate):
    """p and P at each frame."""
    step, pitch, phrase, previous_end = 1 / rate, [], [], 0.0
    for one in phrases:
        nodes, values = phrase_curve(one, previous_end)
        previous_end = values[-1]
        first, last = (int(edge * rate + 1e-6) for edge in (one.start, one.end))
        time = np.arange(first, last + 1) / rate
        curve, n, carried = np.interp(time, nodes, values), len(time), np.array(pitch[-2:])
        # A later phrase has one more unknown in front: the frame before its start.
        whole = np.eye(n + bool(pitch))
        eye, bends = whole[-n:], np.diff(whole, 2, axis=0) / step**2
        bend_weights = np.full(len(bends), C * (np.pi * one.smooth / 2) ** 2 * step)
        bend_weights[0] *= 2 if pitch else 1
        terms = [
            (np.diff(eye, axis=0) / step, 0, np.full(n - 1, C * step)),
            (bends, 0, bend_weights),
            (eye, curve, C * one.adroop**2 * trapezium(n, step)),
            *template_terms(one, time, curve, eye, step),
        ]
        phrase += list(curve[bool(pitch) :])
        pitch += list(least_squares(terms, carried)[len(carried) :])
    return np.array(pitch), np.array(phrase)
