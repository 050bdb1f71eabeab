"""Give one speaker another's pitch, after Chappell and Hansen (1998), sections 2.1 to 2.3."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import CubicSpline

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.observed import Observed
from stemml_lang.core.timeline import Interval, Timeline
from stemml_lang.models import warping
from stemml_lang.models.files import Fields, Model

REACH = (50.0, 1500.0)  # Hz; no method sends the pitch outside this

_FRAME = 0.01  # seconds
_FLAT = 0.01  # a standard deviation of ln f0 below which a speaker is a monotone
_FEWEST_PHONES = 8
_LONGEST = 60.0  # seconds; warping needs memory for the square of a sentence's length


@dataclass(frozen=True, eq=False)
class Utterance:
    data: Observed
    timeline: Timeline


Pair = tuple[Utterance, Utterance]


def pooled(readings: Sequence[Utterance], speaker: str) -> Floats:
    pitch = np.concatenate([one.data.f0 for one in readings])
    if np.log(pitch).std() < _FLAT:
        raise StemmlError(f"the speaker in {speaker} has no variation in pitch, so nothing to map")
    return pitch


def train_gaussian(source: Floats, target: Floats, *, log: bool) -> dict[str, Any]:
    sides = {"source": source, "target": target}
    scaled = {name: np.log(pitch) if log else pitch for name, pitch in sides.items()}
    return {"log": log, **{name: [one.mean(), one.std()] for name, one in scaled.items()}}


def train_scatterplot(pairs: Sequence[Pair]) -> dict[str, Any]:
    points = [
        (one, other)
        for pair in pairs
        for phones in matching(pair, "phone")
        for one, other in [map(_mean_pitch, pair, phones)]
        if one and other
    ]
    if len({round(one) for one, _ in points}) < _FEWEST_PHONES:
        raise StemmlError(
            f"the speakers share only {len(points)} voiced phones, too few for a cubic"
        )
    source, target = np.array(points).T
    # A cubic runs away where data is thin, so it goes on straight beyond the bulk of it.
    low, high = np.percentile(source, [2, 98])
    bulk = (source >= low) & (source <= high)
    cubic = Polynomial.fit(source[bulk], target[bulk], 3, domain=[low, high])
    return {"range": [low, high], "coefficients": cubic.coef}


def train_codebook(pairs: Sequence[Pair], anchors: str, report: Report) -> dict[str, Any]:
    entries = []
    for pair in pairs:
        (time, source), (other_time, target) = (_filled(one.data) for one in pair)
        if not 0.5 <= len(source) / len(target) <= 2:
            names = " and ".join(one.data.name for one in pair)
            report.warn(f"{names} are too different in length to warp, and are left out")
            continue
        matched = _warp_between(
            _standard(source), _standard(target), _anchor_frames(pair, anchors, time, other_time)
        )
        entries.append(
            {"source": np.exp(source).round(1), "target": np.exp(target[matched]).round(1)}
        )
    if not entries:
        raise StemmlError("no pair of sentences is close enough in length to warp")
    return {"sentences": entries}


def convert_pitch(model: Model, data: Observed) -> Floats:
    """The new pitch at each point of the data."""
    methods = {"gaussian": _gaussian, "scatterplot": _scatterplot, "codebook": _codebook}
    if model.kind not in methods:
        raise StemmlError(f"{model._name} is a {model.kind} model, not a mapping between speakers")
    return np.asarray(np.clip(methods[model.kind](model, data), *REACH))


def matching(pair: Pair, unit: str) -> Iterator[tuple[Interval, Interval]]:
    """The words or phones that both speakers said, at the same place in the sentence."""
    tiers: list[Sequence[Any]] = [
        one.timeline.phones if unit == "phone" else one.timeline.words for one in pair
    ]
    for reading, tier in zip(pair, tiers, strict=True):
        if not tier:
            raise StemmlError(
                f"{reading.data.name} has no TextGrid with a tier of {unit}s beside it"
            )
    labels = [
        [(one.label if unit == "phone" else one.text).lower().rstrip("012") for one in tier]
        for tier in tiers
    ]
    matcher = SequenceMatcher(None, labels[0], labels[1], autojunk=False)
    for first, second, size in matcher.get_matching_blocks():
        yield from zip(
            tiers[0][first : first + size], tiers[1][second : second + size], strict=True
        )


def _gaussian(model: Model, data: Observed) -> Floats:
    """Eq. 1."""
    fields, log = Fields.of(model, "log", "source", "target"), model.data.get("log")
    (mean, spread), (new_mean, new_spread) = (
        fields.numbers(key, 2, 1e-6) for key in ("source", "target")
    )
    moved = ((np.log(data.f0) if log else data.f0) - mean) / spread * new_spread + new_mean
    return np.asarray(np.exp(np.minimum(moved, 9)) if log else moved)


def _scatterplot(model: Model, data: Observed) -> Floats:
    fields = Fields.of(model, "range", "coefficients")
    low, high = fields.numbers("range", 2)
    if low >= high:
        raise StemmlError(f"in {model._name}, `range` must run from low to high")
    cubic = Polynomial(fields.numbers("coefficients", 4), [low, high])
    inside = np.clip(data.f0, low, high)
    return np.asarray(cubic(inside) + (data.f0 - inside) * np.maximum(cubic.deriv()(inside), 0))


def _codebook(model: Model, data: Observed) -> Floats:
    entries = Fields.of(model, "sentences").rows("sentences", "source", "target")
    sources = [np.log(one.numbers("source", low=1)) for one in entries]
    time, contour = _filled(data)
    scores = warping.distances(contour, sources) if sources else np.array([np.inf])
    best = int(np.argmin(scores))
    if np.isinf(scores[best]):
        raise StemmlError(
            f"{data.name} is too different in length from every sentence of the codebook to warp",
            hint="convert one sentence at a time, or use another method",
        )
    target = entries[best].numbers("target", len(sources[best]), low=1)
    return np.interp(data.time, time, target[warping.path(contour, sources[best])])


def _mean_pitch(reading: Utterance, phone: Interval) -> float | None:
    inside = reading.data.f0[slice(*np.searchsorted(reading.data.time, [phone.start, phone.end]))]
    return float(inside.mean()) if len(inside) >= 3 else None


def _filled(data: Observed) -> tuple[Floats, Floats]:
    """ln f0 at every frame from the first voiced one to the last, with splines across the gaps."""
    known, once = np.unique(data.time, return_index=True)
    if known[-1] - known[0] > _LONGEST or len(known) < 2:
        message = (
            f"{data.name} is too long or too short to warp: a sentence lasts up to {_LONGEST:g} s"
        )
        raise StemmlError(message)
    time, pitch = np.arange(known[0], known[-1] + 1.5 * _FRAME, _FRAME), np.log(data.f0[once])
    # A spline overshoots in a long gap, so it is kept near the straight line across.
    straight = np.interp(time, known, pitch)
    return time, np.clip(CubicSpline(known, pitch)(time), straight - 0.1, straight + 0.1)


def _standard(contour: Floats) -> Floats:
    return np.asarray((contour - contour.mean()) / max(contour.std(), _FLAT))


def _anchor_frames(pair: Pair, unit: str, *times: Floats) -> list[tuple[int, int]]:
    frames, ends = [(0, 0)], (len(times[0]) - 1, len(times[1]) - 1)
    for parts in matching(pair, unit) if unit != "none" else ():
        i, j = (
            round((part.start - time[0]) / _FRAME) for part, time in zip(parts, times, strict=True)
        )
        if frames[-1][0] < i < ends[0] and frames[-1][1] < j < ends[1]:
            frames.append((i, j))
    return [*frames, ends]


def _warp_between(source: Floats, target: Floats, anchors: Sequence[tuple[int, int]]) -> Any:
    """The target's frame for each of the source's. Where no path joins two anchors, a line does."""
    matched = np.zeros(len(source), dtype=np.intp)
    for (i, j), (next_i, next_j) in pairwise(anchors):
        found = warping.path(source[i : next_i + 1], target[j : next_j + 1])
        matched[i : next_i + 1] = (
            np.linspace(j, next_j, next_i - i + 1).round() if found is None else j + found
        )
    return matched
