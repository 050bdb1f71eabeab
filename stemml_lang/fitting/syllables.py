"""Markup from nothing: one template for each syllable, with free values at fixed times.

With only values free, on the semitone scale, the curve is linear in them. So this is least
squares, with the solver's factorisation as the operator, reweighted to shrug off outliers.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, lsqr

from stemml_lang.core.arrays import Floats
from stemml_lang.core.corridor import Corridor
from stemml_lang.core.observed import Observed, running_median, semitones
from stemml_lang.core.program import Program
from stemml_lang.core.timeline import Word
from stemml_lang.core.units import format_number
from stemml_lang.fitting.problem import RATE, Sampling
from stemml_lang.markup.syntax.writer import escape
from stemml_lang.solver.compromise import Compromise
from stemml_lang.solver.grid import Grid

SETTINGS = 'scale="semitones" smooth="0.02" adroop="1"'
_SPAN = (0.2, 0.95)  # of a syllable, whose start is often unvoiced
STRENGTH = 8
_STRETCH = 0.22  # seconds of voicing that stand in for a syllable
_NEAR = 0.04  # seconds
_OUTLIER = 6.0  # semitones
# Each point is tied to the pitch around it, and more tightly in a gap, where it would fly off.
_TETHER = 0.25
_TETHER_IN_A_GAP = 0.5
_WALL = 1.0  # the pull back into the corridor, against that of a voiced frame
_STRAY = 0.5  # semitones outside the corridor that are worth another round
_ROUNDS = 6


def draft(words: Sequence[Word], data: Observed, points: int) -> tuple[str, int]:
    """The body of the markup, with `{}` for each value, and how many templates it has."""
    shares = shares_of(points)
    lines = [f'<set base="{np.median(data.f0):.1f}" {SETTINGS}/>']
    shape = ", ".join(f"{100 * share:.0f}% {{}}" for share in shares)
    for word in words:
        for number, syllable in enumerate(word.syllables, 1):
            pick = f' syllable="{number}"' if len(word.syllables) > 1 else ""
            if syllable.end > syllable.start:
                lines.append(f'<stress{pick} shape="{shape}" strength="{STRENGTH}"/>')
        lines[-1] += literal(word.text)
    for start, end in () if words else voiced_stretches(data.time):
        shape = ", ".join(f"{1000 * share * (end - start):.0f}ms {{}}" for share in shares)
        lines.append(
            f'<stress at="{format_number(start, 3)}s" shape="{shape}" strength="{STRENGTH}"/>'
        )
    return "".join(f"\n  {line}" for line in lines) + "\n", sum("<stress" in line for line in lines)


def shares_of(points: int) -> Floats:
    """Where in a syllable its points lie."""
    return np.linspace(*_SPAN, points) if points > 1 else np.array([0.5])


def literal(text: str) -> str:
    return escape(text).replace("{", "{{").replace("}", "}}")


def voiced_stretches(time: Floats) -> Iterator[tuple[float, float]]:
    for run in np.split(time, np.flatnonzero(np.diff(time) > 0.06) + 1):
        if run[-1] - run[0] >= 0.03 and run[0] >= 0:
            yield from pairwise(
                np.linspace(run[0], run[-1], round((run[-1] - run[0]) / _STRETCH + 1.5))
            )


def fit_values(program: Program, data: Observed, corridor: Corridor) -> Floats:
    """The value of each point of a drafted program, which is one phrase."""
    channel, grid = program.pitch, Grid(program.edges, RATE)
    solved = Compromise(channel, grid, np.zeros(grid.size))
    # The corridor's frames follow the data's, and count only once the curve has left it there.
    time, f0 = np.append(data.time, corridor.time), np.append(data.f0, corridor.low)
    sampling, heard = Sampling(grid, [Observed(data.name, time, f0)]), len(data.time)
    low, high = (semitones(limit / channel.settings[0].base) for limit in corridor[1:])
    walls, limits = np.zeros((2, len(low)))
    loading = _loading(solved)
    count = loading.shape[1]
    unloading = loading.T.tocsr()
    wanted = semitones(data.f0) - semitones(channel.settings[0].base)
    smooth = running_median(wanted, 21)
    times = channel.templates.point_time
    around = np.interp(times, data.time, smooth)
    before, after = (np.searchsorted(data.time, times + edge) for edge in (-_NEAR, _NEAR))
    tether = np.where(after > before, _TETHER, _TETHER_IN_A_GAP)
    errors, values = wanted - smooth, around

    def predict(x: Floats) -> Floats:
        return sampling.read(solved.respond(loading @ x)[1:])

    for turn in range(_ROUNDS):
        trust = np.maximum(1 - (errors / _OUTLIER) ** 8, 1e-4)
        root = np.append(trust, walls)

        def forward(x: Floats, root: Floats = root) -> Floats:
            return np.concatenate([root * predict(x), tether * x])

        def backward(y: Floats, root: Floats = root) -> Floats:
            load = np.append(0.0, sampling.pass_back(root * y[: len(root)]))
            return np.asarray(unloading @ solved.respond(load) + tether * y[len(root) :])

        operator = LinearOperator((len(root) + count, count), forward, backward, dtype=float)
        target = np.append(root * np.append(wanted, limits), tether * around)
        values = lsqr(operator, target, atol=1e-4, btol=1e-4, iter_lim=300, x0=values)[0]
        at_data, curve = np.split(predict(values), [heard])
        errors, allowed = at_data - wanted, np.clip(curve, low, high)
        strays = np.abs(curve - allowed) > _STRAY
        walls[strays], limits[strays] = np.maximum(2 * walls[strays], _WALL), allowed[strays]
        is_clean = np.abs(errors).max() < _OUTLIER / 2 and trust.min() > 0.99
        if (turn or is_clean) and not strays.any():
            break
    return values


def _loading(solved: Compromise) -> csr_array:
    """The load on each slot for a unit value of each point. At type 0.5 a template is diagonal."""
    targets = solved.targets
    left, right, share = targets.between_points()
    pull = targets.spread(solved.level_weight) * targets.weight
    entries = np.concatenate([pull * (1 - share), pull * share])
    places = np.tile(targets.slot, 2), np.concatenate([left, right])
    return csr_array((entries, places), shape=(solved.grid.size, len(targets.axis)))
