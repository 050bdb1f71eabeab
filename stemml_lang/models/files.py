"""The JSON files that hold fitted models and mappings."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import SourceText, StemmlError, suggest
from stemml_lang.formats.json_rows import as_json
from stemml_lang.markup.expansion.paths import relative_path

VERSION = 1
CONTOUR_MODELS = ("fujisaki", "glam")
MAPPINGS = ("gaussian", "scatterplot", "codebook")

_PATHS = ("audio", "alignment")
_LARGEST = 1e9


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted model or a mapping between speakers. `data` is what its JSON file holds."""

    data: Mapping[str, Any] = field(repr=False)
    _name: str = "the model"
    _folder: Path = Path()
    _inputs: tuple[Path, ...] = ()

    @property
    def kind(self) -> str:
        return str(self.data["model"])

    @property
    def text(self) -> str:
        return as_json(self.data)


def new_model(kind: str, data: Mapping[str, Any], inputs: Sequence[Path] = ()) -> Model:
    return Model({"model": kind, "version": VERSION, **_rounded(data)}, _inputs=tuple(inputs))


def read_model(source: SourceText, path: Path) -> Model:
    from stemml_lang.formats.contour_reader import read_json

    data, kinds = read_json(source), (*CONTOUR_MODELS, *MAPPINGS)
    if data.get("model") not in kinds:
        hint = suggest(str(data.get("model")), kinds)
        raise StemmlError(f"{path} does not name a known `model`", hint=hint)
    if data.get("version", VERSION) != VERSION:
        hint = f"this release reads version {VERSION}; a newer file needs a newer stemml-lang"
        raise StemmlError(
            f"{path} has the unknown version {json.dumps(data['version'])}", hint=hint
        )
    return Model(data, str(path), path.parent, (path,))


def moved_to(model: Model, folder: Path) -> Model:
    """The same model, with paths that count from another folder."""
    paths = {key: Path(str(model.data[key])) for key in _PATHS if key in model.data}
    moved = {
        k: relative_path(model._folder / p, folder) for k, p in paths.items() if not p.is_absolute()
    }
    return replace(model, data={**model.data, **moved}, _folder=folder)


class Fields:
    """Checked access to one object of a file that a person may have edited."""

    def __init__(self, data: object, where: str, known: Sequence[str]) -> None:
        if not isinstance(data, Mapping):
            raise StemmlError(f"{where} must be an object in braces")
        self._data, self._where = data, where
        for key in data.keys() - set(known):
            raise StemmlError(f"{where} has an unknown key `{key}`", hint=suggest(key, known))

    @classmethod
    def of(cls, model: Model, *known: str) -> Fields:
        shared = ("model", "version", "duration", "lang", "tier", "markup", *_PATHS)
        return cls(model.data, model._name, (*shared, *known))

    def __contains__(self, key: str) -> bool:
        return key in self._data

    def number(
        self, key: str, low: float = -1e5, high: float = 1e5, default: float | None = None
    ) -> float:
        value = self._data.get(key, default)
        if not _is_number(value, low, high):
            found = "is missing" if value is None else f"is {json.dumps(value)[:40]}"
            raise StemmlError(
                f"in {self._where}, `{key}` {found}", hint=f"give a number from {low:g} to {high:g}"
            )
        return float(value)

    def numbers(self, key: str, count: int | None = None, low: float = -_LARGEST) -> Floats:
        values = self._data.get(key)
        fits = isinstance(values, list) and len(values) == (count or max(len(values), 2))
        if not fits or not all(_is_number(one, low, _LARGEST) for one in values or ()):
            raise StemmlError(
                f"in {self._where}, `{key}` must be a list of {count or 'some'} numbers"
            )
        return np.array(values, dtype=float)

    def rows(self, key: str, *known: str) -> list[Fields]:
        rows = self._data.get(key, [])
        if not isinstance(rows, list):
            raise StemmlError(f"in {self._where}, `{key}` must be a list")
        return [
            Fields(row, f"{self._where}, item {n} of `{key}`", known)
            for n, row in enumerate(rows, 1)
        ]


def _is_number(value: object, low: float, high: float) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _rounded(one) for key, one in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_rounded(one) for one in value]
    return float(f"{value:.7g}") if isinstance(value, float | np.floating) else value
