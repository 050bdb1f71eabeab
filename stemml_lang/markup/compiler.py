"""From placed tags to the arrays of a `Program`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemml_lang.core.arrays import Floats, Indices, run_starts
from stemml_lang.core.program import Channel, Events, Pins, Program, Templates
from stemml_lang.core.settings import DEFAULTS, Settings
from stemml_lang.markup.attributes import Values
from stemml_lang.markup.placed import Event, Placed, PlacedChannel, Template


def compile_program(placed: Placed, base: float, source: tuple[Floats, Floats] | None) -> Program:
    """`base` is the source's relaxed pitch, and `source` its pitch over time."""
    pitch = _channel(placed.channels["pitch"], replace(DEFAULTS["pitch"], base=base))
    return Program(
        np.array(placed.edges),
        replace(pitch, source=source),
        _channel(placed.channels["loudness"], DEFAULTS["loudness"]),
    )


def _channel(channel: PlacedChannel, defaults: Settings) -> Channel:
    distinct = {id(values): values for values in channel.settings}
    settings = {key: _settings(values, defaults) for key, values in distinct.items()}
    pins, templates = channel.pins, channel.templates
    return Channel(
        tuple(settings[id(values)] for values in channel.settings),
        Pins(
            *_event_columns(pins),
            strength=np.array([pin.strength for pin in pins], dtype=float),
            in_hertz=np.array([pin.in_hertz for pin in pins], dtype=bool),
        ),
        Events(*_event_columns(channel.steps)),
        Events(*_event_columns(channel.slopes)),
        Templates(
            phrase=_phrases(templates),
            strength=np.array([one.strength for one in templates], dtype=float),
            type=np.array([one.type for one in templates], dtype=float),
            starts=run_starts(np.array([len(one.times) for one in templates], dtype=np.intp)),
            point_time=np.array([time for one in templates for time in one.times], dtype=float),
            point_value=np.array([y for one in templates for y in one.values], dtype=float),
        ),
        np.array([vibrato[1:] for vibrato in channel.vibratos], dtype=float).reshape(-1, 4),
    )


def _settings(values: Values, defaults: Settings) -> Settings:
    values = dict(values)
    if isinstance(values.get("base"), str):
        values["follows_source"] = values.pop("base") == "source"
    if "range" in values:
        size, unit = values["range"]
        values["range_in_hertz"] = unit != "%"
        values["range"] = size / (100 if unit == "%" else values.get("base", defaults.base))
    return replace(defaults, **values)


def _phrases(tags: Sequence[Event | Template]) -> Indices:
    return np.array([tag.phrase for tag in tags], dtype=np.intp)


def _event_columns(events: Sequence[Event]) -> tuple[Indices, Floats, Floats]:
    time = np.array([event.time for event in events], dtype=float)
    return _phrases(events), time, np.array([event.value for event in events], dtype=float)
