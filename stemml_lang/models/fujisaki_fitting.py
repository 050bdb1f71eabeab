"""Fit Fujisaki commands: candidates from the words, then bounded least squares.

With no limit on commands any contour can be matched, and the fit means nothing. So a phrase has
one phrase command, a sentence one negative command near its end, and a word at most one accent,
which is positive, stays by its word, and is dropped if it turns out negligible.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from stemml_lang.core.arrays import Floats
from stemml_lang.core.corridor import Corridor
from stemml_lang.core.observed import Observed
from stemml_lang.models.decomposition import short_phrases, smoothed
from stemml_lang.models.fujisaki import Commands, impulse, step
from stemml_lang.rules.structure import PHRASE, SENTENCE, Unit

_SHORTEST_ACCENT = 0.06  # seconds
_SAME = 0.04
_NEGLIGIBLE = 0.03
_TOGETHER = 6.0  # seconds of phrases that are fitted at once
_THRIFT = 0.02  # the pull of each size towards 0, against errors in ln f0
_WALL = 2.0  # the pull back into the corridor, against that of a voiced frame

_Range = tuple[float, float, float]  # start, low, high


@dataclass
class _Candidates:
    """Rows of ranges: (time, size) for a phrase, and (start, length, size) for an accent."""

    phrases: list[tuple[_Range, ...]]
    accents: list[tuple[_Range, ...]]
    rises: list[tuple[float, float]]
    start: float
    end: float


def fit_fujisaki(
    data: Observed, text: Unit, corridor: Corridor, *, free_rates: bool
) -> tuple[Commands, int]:
    """The commands, and how many numbers were fitted."""
    wanted = np.log(smoothed(data))
    found = Commands(float(np.exp(np.percentile(wanted, 3))) * 0.95)
    first = True
    for group in _groups(text):
        part = slice(*np.searchsorted(data.time, [group.start - 0.1, group.end + 0.1]))
        time = data.time[part]
        if len(time) < 3:
            continue
        # Earlier commands still ring. The speaker's constants are settled by the first group.
        walls = corridor.between(group.start, group.end)
        rest = wanted[part] - np.log(found.decompose(time).f0 / found.base)
        ringing = found.decompose(walls.time).f0 / found.base
        walls = Corridor(walls.time, walls.low / ringing, walls.high / ringing)
        rates = first and free_rates
        new = _Fit(time, rest, walls, group, found, fit_base=first, fit_rates=rates).run()
        found = replace(
            new, **{k: getattr(found, k) + getattr(new, k) for k in ("phrases", "accents", "rises")}
        )
        first = False
    commands = 2 * len(found.phrases) + 3 * len(found.accents) + len(found.rises)
    return found, (3 if free_rates else 1) + commands


def _groups(text: Unit) -> Iterator[_Candidates]:
    group: _Candidates | None = None
    for phrase in text.within(PHRASE):
        for words in short_phrases(phrase.children):
            if group and words[-1].end - group.start > _TOGETHER:
                yield group
                group = None
            group = group or _Candidates([], [], [], words[0].start, words[-1].end)
            _add_candidates(group, words)
    if group:
        yield group


def _add_candidates(group: _Candidates, words: Sequence[Unit]) -> None:
    start, group.end = words[0].start, words[-1].end
    group.phrases.append(((start - 0.3, start - 0.8, start + 0.1), (0.25, 0, 1.5)))
    sentence = words[-1].enclosing(SENTENCE)
    if sentence.stop == words[-1].stop:
        if sentence.kind == "yes_no_question":
            group.rises.append((max(start, group.end - 1.2), group.end))
        else:
            earliest = max(start, group.end - 1.0)
            group.phrases.append(
                (((earliest + group.end) / 2, earliest, group.end), (-0.05, -1, 0))
            )
    for word in words:
        main = next((one for one in word.children if one.stressed), word)
        length = max(main.end - main.start, _SHORTEST_ACCENT + 0.01)
        onset = (main.start - 0.04, word.start - 0.2, word.end)
        size = (0.15 if word.stressed else 0.05, 0, 1.2)
        group.accents.append(
            (onset, (length, _SHORTEST_ACCENT, word.end - word.start + 0.25), size)
        )


class _Fit:
    """The unknowns are ln base, α, β, then the phrases, the accents and the sizes of the rises."""

    def __init__(
        self,
        time: Floats,
        wanted: Floats,
        walls: Corridor,
        group: _Candidates,
        known: Commands,
        *,
        fit_base: bool,
        fit_rates: bool,
    ) -> None:
        # A voiced frame is a corridor of no width.
        self._time = np.append(time, walls.time)[:, None]
        self._limits = [np.append(wanted, np.log(limit)) for limit in (walls.low, walls.high)]
        self._is_wall = np.arange(len(self._time)) >= len(time)
        self._group, self._gamma = group, known.gamma
        base = float(np.log(known.base))
        rows = [(base, base - 0.35, base + 0.2), (known.alpha, 1, 5), (known.beta, 10, 40)]
        rows += [one for command in (*group.phrases, *group.accents) for one in command]
        rows += [(0.1, 0, 1.5)] * len(group.rises)
        self._x, self._low, self._high = np.array(rows).T.copy()
        self._free = np.array([fit_base, fit_rates, fit_rates] + [True] * (len(self._x) - 3))
        self._is_size = np.zeros(len(self._x), dtype=bool)
        for sizes in self._split(self._is_size):
            sizes[-1] = True

    def run(self) -> Commands:
        # Walls from the outset would hem in commands that are still finding their places.
        self._solve(wall=0.0)
        self._solve()
        accents, free = self._split(self._x)[1], self._split(self._free)[1]
        # Two neighbours may have settled on the same command.
        starts, lengths, sizes = accents
        for one in np.flatnonzero((abs(np.diff(starts)) < _SAME) & (abs(np.diff(lengths)) < _SAME)):
            sizes[one : one + 2] = 0, sizes[one : one + 2].sum()
        if (weak := sizes < _NEGLIGIBLE).any():
            accents[2, weak], free[:, weak] = 0, False
            self._solve()
        phrases, accents, (rises,) = self._split(self._x)
        return Commands(
            float(np.exp(self._x[0])),
            [(time, size) for time, size in phrases.T.tolist()],
            [(start, start + length, size) for start, length, size in accents.T.tolist() if size],
            [(*span, size) for span, size in zip(self._group.rises, rises.tolist(), strict=True)],
            *self._x[1:3].tolist(),
        )

    def _split(self, x: Floats) -> list[Floats]:
        """Views of the phrases', accents' and rises' numbers, a row for each kind of number."""
        ends = 3 + np.cumsum([0, 2 * len(self._group.phrases), 3 * len(self._group.accents)])
        parts = np.split(x, ends)[1:]
        return [part.reshape(-1, width).T for part, width in zip(parts, (2, 3, 1), strict=True)]

    def _solve(self, wall: float = _WALL) -> None:
        free, thrift = self._free, _THRIFT * np.eye(len(self._x))[self._is_size]
        weight = np.where(self._is_wall, wall, 1.0)

        def errors(values: Floats) -> Floats:
            self._x[free] = values
            return np.append(weight * self._excess(self._curve()[0]), thrift @ self._x)

        def jacobian(values: Floats) -> Floats:
            self._x[free] = values
            curve, slopes = self._curve()
            pull = weight * (~self._is_wall | (self._excess(curve) != 0))
            return np.asarray(np.vstack([pull[:, None] * slopes, thrift])[:, free])

        bounds = self._low[free], self._high[free]
        start = np.clip(self._x[free], *bounds)
        self._x[free] = least_squares(
            errors, start, jacobian, bounds, ftol=1e-4, x_scale="jac", max_nfev=80
        ).x

    def _excess(self, curve: Floats) -> Floats:
        return np.asarray(curve - np.clip(curve, self._limits[0], self._limits[1]))

    def _curve(self) -> tuple[Floats, Floats]:
        """ln f0, and its derivative by each unknown."""
        (times, sizes), (starts, lengths, heights), (rises,) = self._split(self._x)
        alpha, beta = self._x[1:3]
        since = np.maximum(self._time - times, 0)
        ringing = impulse(since, alpha)
        slope = alpha**2 * (1 - alpha * since) * np.exp(-alpha * since) * (since > 0)
        on, off = self._time - starts, self._time - starts - lengths
        up, down = step(on, beta, self._gamma), step(off, beta, self._gamma)
        rising = impulse(on, beta) * (up < self._gamma)
        falling = impulse(off, beta) * (down < self._gamma)
        begun, ended = (self._time - edge for edge in np.reshape(self._group.rises, (-1, 2)).T)
        lifted = step(begun, alpha) - step(ended, alpha)

        by_alpha = (ringing * (2 / alpha - since)) @ sizes
        by_alpha += (begun * impulse(begun, alpha) - ended * impulse(ended, alpha)) @ rises / alpha
        by_beta = (on * rising - off * falling) @ heights / beta
        count = len(self._time)
        by_phrases = [-slope * sizes, ringing]
        by_accents = [(falling - rising) * heights, falling * heights, up - down]
        interleaved = (np.stack(one, axis=2).reshape(count, -1) for one in (by_phrases, by_accents))
        jacobian = np.column_stack([np.ones(count), by_alpha, by_beta, *interleaved, lifted])
        return self._x[0] + ringing @ sizes + (up - down) @ heights + lifted @ rises, jacobian
