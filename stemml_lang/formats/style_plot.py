"""A learned style at a glance: its shapes, and its reading of some sentences over the speaker's."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stemml_lang.core.curves import Curves
from stemml_lang.core.units import Point
from stemml_lang.formats import plot

_WIDTH = 14.0  # inches
_COLUMNS = 12


def draw_style(
    shapes: Mapping[str, Sequence[Point]], readings: Mapping[str, tuple[Curves, plot.Recorded]]
) -> Figure:
    rows = -(-len(shapes) // _COLUMNS)
    heights = ([1.7 * rows] if rows else []) + [2.7] * len(readings)
    figure = Figure(figsize=(_WIDTH, sum(heights)), dpi=120, layout="constrained")
    parts = list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    if shapes:
        grid = parts.pop(0).subplots(rows, min(len(shapes), _COLUMNS), sharey=True, squeeze=False)
        for panel, (name, points) in zip(grid.flat, shapes.items(), strict=False):
            _draw_shape(panel, name, points)
        for panel in grid.flat[len(shapes) :]:
            panel.set_visible(False)
        grid[0, 0].set_ylabel("height")
    for part, (title, (contour, recorded)) in zip(parts, readings.items(), strict=True):
        pitch, words = part.subplots(2, sharex=True, height_ratios=[3, 1])
        plot.draw_pitch(pitch, contour, {}, recorded)
        plot.draw_words(words, contour.timeline.words, contour.timeline.duration / (_WIDTH - 1))
        plot.add_legend(pitch)
        pitch.set_title(title, loc="left", fontsize="medium")
        words.set(xlim=(0, contour.timeline.duration))
    words.set_xlabel("time (s)")
    vars(figure)["_inputs"] = [path for one, _ in readings.values() for path in one._inputs]
    return figure


def _draw_shape(panel: Axes, name: str, points: Sequence[Point]) -> None:
    """A shaded band is the scope of a shape in %, and an upright line the anchor of any other."""
    unit = points[0].time.unit
    if unit == "%":
        panel.axvspan(0, 100, color=plot.FAINT, lw=0)
    else:
        panel.axvline(0, color=plot.FAINT)
    panel.axhline(0, color="gray", lw=0.6)
    times, values = [one.time.value for one in points], [one.value for one in points]
    panel.plot(times, values, "o-", color=plot.TEMPLATE, lw=2.5, ms=4)
    panel.set_title(name, fontsize="medium")
    panel.set_xlabel(unit, labelpad=0, fontsize="small")
    panel.tick_params(labelsize="x-small")
    panel.spines[["top", "right"]].set_visible(False)
