"""The one way to report a fault: a `Diagnostic`, raised in an error or issued as a warning."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Literal
from unicodedata import east_asian_width

from stemml_lang.core import limits
from stemml_lang.core.sharing import assigned, cached_property

_CONTEXT = 60  # characters shown on each side of the caret
_MOST_FIXES = 6  # a longer list of choices is no quick fix

# Python's `catch_warnings` is shared by all threads, and this is each one's own.
_listener: ContextVar[list[Diagnostic] | None] = ContextVar("listener", default=None)


@dataclass(frozen=True, eq=False)
class SourceText:
    """Text that a person wrote, under the name that messages call it by.

    If it was made from what they wrote, `origins` has each run's offset and where it came from.
    """

    name: str
    text: str = field(repr=False)
    origins: Sequence[tuple[int, Location]] = field(default=(), repr=False)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]


@dataclass(frozen=True, slots=True)
class Location:
    """A run of characters in a file. Lines and columns count from 1."""

    source: SourceText
    offset: int
    length: int = 1

    @property
    def file(self) -> str:
        return self.source.name

    @property
    def line(self) -> int:
        written = self._as_written()
        return bisect_right(written.source.line_starts, written.offset)

    @property
    def column(self) -> int:
        written = self._as_written()
        return written.offset - written.source.line_starts[self.line - 1] + 1

    @property
    def text(self) -> str:
        return self.source.text[self.offset : self.offset + self.length]

    def part(self, start: int, length: int) -> Location:
        """The location of `length` characters, `start` characters into this one."""
        return Location(self.source, self.offset + start, length)

    def excerpt(self) -> str:
        """The source line, with carets under this location."""
        if self.source.origins:
            return self._as_written().excerpt()
        start, following = self.source.line_starts[self.line - 1 : self.line + 1]
        first = max(start, self.offset - _CONTEXT)
        last = min(following - 1, self.offset + _CONTEXT)
        before = ("…" if first > start else "") + self.source.text[first : self.offset]
        after = self.source.text[self.offset : last] + ("…" if last < following - 1 else "")
        shown = "".join(char if char.isprintable() else " " for char in before + after)
        return f"{shown}\n{' ' * _width(before)}{'^' * max(1, _width(after[: self.length]))}"

    def _as_written(self) -> Location:
        """The place in the person's own file."""
        origins = self.source.origins
        if not origins:
            return self
        start, origin = origins[bisect_right(origins, self.offset, key=lambda run: run[0]) - 1]
        written = origin.text
        into = self.offset - start
        if into < origin.length and self.source.text.startswith(written, start):
            origin = origin.part(into, min(self.length, origin.length - into))
        return origin._as_written()

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Rewriting:
    """Builds a text from a person's, such that messages about it point into theirs."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._pieces: list[str] = []
        self._origins: list[tuple[int, Location]] = []
        self.length = 0
        self.last = ""  # character

    def add(self, text: str, origin: Location) -> None:
        if text:
            self._pieces.append(text)
            self._origins.append((self.length, origin))
            self.length, self.last = self.length + len(text), text[-1]

    def copy(self, source: SourceText, start: int, end: int) -> None:
        self.add(source.text[start:end], Location(source, start, end - start))

    def result(self) -> SourceText:
        return SourceText(self._name, "".join(self._pieces), tuple(self._origins))


def _width(text: str) -> int:
    return sum(2 if east_asian_width(char) in "WF" else 1 for char in text)


@dataclass(frozen=True, slots=True)
class Fix:
    """An edit that may mend a fault: `replacement` takes the place of the text at `location`."""

    title: str
    location: Location
    replacement: str


class Hint(str):
    """A hint that can make its own fixes, once its fault has a place.

    Whoever finds a fault in a value seldom knows where the value stands.
    """

    mend: Callable[[Location], Iterable[Fix]]

    @classmethod
    def of(cls, text: str, mend: Callable[[Location], Iterable[Fix]]) -> Hint:
        hint = cls(text)
        hint.mend = mend
        return hint

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # A function cannot go to another process.


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One fault: what is wrong, where, and the likely fix.

    Programs should go by its `code`, such as `unknown-tag`, since its wording may change. Each of
    its `fixes` is one way to mend it, and the likeliest comes first.
    """

    severity: Literal["error", "warning"]
    message: str
    location: Location | None = None
    hint: str | None = None
    # About the whole text, so it is told only at its first place, however the text is divided.
    _is_general: bool = field(default=False, repr=False, compare=False)
    code: str = field(default="other", compare=False)
    fixes: tuple[Fix, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.location:
            object.__setattr__(self, "location", self.location._as_written())
            if isinstance(self.hint, Hint):
                object.__setattr__(self, "fixes", tuple(self.hint.mend(self.location)))
                # So that it mends nothing at another place, if it is quoted there.
                object.__setattr__(self, "hint", str(self.hint))

    def __str__(self) -> str:
        lines = [f"{self.severity}: {self.message}"]
        if self.location:
            lines[0] = f"{self.location}: {lines[0]}"
            lines += [f"    {line}" for line in self.location.excerpt().split("\n")]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


class StemmlError(Exception):
    """Bad input. `diagnostics` holds every fault that was found."""

    def __init__(
        self,
        problem: str | Iterable[Diagnostic],
        location: Location | None = None,
        hint: str | None = None,
        code: str = "other",
    ) -> None:
        if isinstance(problem, str):
            problem = [Diagnostic("error", problem, location, hint, code=code)]
        self.diagnostics: tuple[Diagnostic, ...] = tuple(problem)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class StemmlWarning(UserWarning):
    """Input that works, but perhaps not as its author meant. See `diagnostic`."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        self.diagnostic = diagnostic
        super().__init__(diagnostic)


class Report:
    """Collects diagnostics, so that a user sees all faults at once."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str | None, int | None], Diagnostic] = {}
        self._errors = 0
        self._issued: set[Diagnostic] = set()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Each fault once, in reading order."""
        return tuple(sorted(self._found.values(), key=_reading_order))

    @property
    def failed(self) -> bool:
        return self._errors > 0

    def error(
        self,
        message: str,
        location: Location | None = None,
        hint: str | None = None,
        code: str = "other",
    ) -> None:
        self.add(Diagnostic("error", message, location, hint, code=code))

    def warn(
        self,
        message: str,
        location: Location | None = None,
        hint: str | None = None,
        code: str = "other",
    ) -> None:
        self.add(Diagnostic("warning", message, location, hint, code=code))

    def idle(self, reason: str, **arguments: object) -> None:
        """Warn of each of these arguments that was given, though it has no effect."""
        for name in (name for name, value in arguments.items() if value):
            self.warn(f"`{name}` has no effect: {reason}")

    def add(self, diagnostic: Diagnostic) -> None:
        where = None if diagnostic._is_general else diagnostic.location
        key = (diagnostic.message, where.file if where else None, where.offset if where else None)
        if key in self._found:
            return
        self._found[key] = diagnostic
        self._errors += diagnostic.severity == "error"
        if self._errors > limits.ERRORS:
            enough = Diagnostic("error", f"stopped after {limits.ERRORS} errors")
            raise StemmlError([*self.diagnostics, enough])

    @contextmanager
    def recovering(self, location: Location | None = None) -> Iterator[None]:
        """Record a `StemmlError` and go on. Faults that name no place are put at `location`."""
        try:
            yield
        except StemmlError as error:
            if self._errors > limits.ERRORS:
                raise
            for fault in error.diagnostics:
                self.add(replace(fault, location=fault.location or location))

    @contextmanager
    def requiring(self, location: Location | None) -> Iterator[None]:
        """As `recovering`, for a step that nothing more can be checked without."""
        finished = False
        with self.recovering(location):
            yield
            finished = True
        if not finished:
            raise StemmlError(self.diagnostics)

    @contextmanager
    def skipping(self, name: object) -> Iterator[None]:
        """For one file of a corpus: its error becomes a warning that names it."""
        try:
            yield
        except StemmlError as error:
            fault = min(error.diagnostics, key=lambda one: one.severity)
            self.warn(f"{name} is skipped: {fault.message}", fault.location, fault.hint, fault.code)

    def raise_errors(self) -> None:
        if self.failed:
            raise StemmlError(self.diagnostics)

    def issue(self, stacklevel: int = 2) -> bool:
        """Raise the errors, or else issue each warning that is new, and tell if any was."""
        self.raise_errors()
        has_news = len(self._found) > len(self._issued)
        for diagnostic in self.diagnostics if has_news else ():
            if diagnostic not in self._issued:
                self._issued.add(diagnostic)
                issue(diagnostic, stacklevel + 1)
        return has_news


def issue(warning: Diagnostic, stacklevel: int = 2) -> None:
    """To whoever is `listening`, or else through Python's `warnings`."""
    if (heard := _listener.get()) is None:
        warnings.warn(StemmlWarning(warning), stacklevel=stacklevel + 1)
    else:
        heard.append(warning)


@contextmanager
def reporting() -> Iterator[Report]:
    """Wrap a public call: errors are raised together, and warnings are issued."""
    report = Report()
    with report.recovering():
        yield report
    report.issue(stacklevel=4)


def listening() -> AbstractContextManager[list[Diagnostic]]:
    """The warnings that this thread issues go into the list, and no further."""
    return assigned(_listener, [])


@contextmanager
def collecting() -> Iterator[list[Diagnostic]]:
    """As `listening`, and errors go into the list too."""
    with listening() as found:
        try:
            yield found
        except StemmlError as error:
            found += error.diagnostics


def _reading_order(diagnostic: Diagnostic) -> tuple[bool, str, int]:
    where = diagnostic.location
    return (False, where.file, where.offset) if where else (True, "", 0)


def nearest(word: str, choices: Iterable[str]) -> list[str]:
    """The choice that `word` is a misspelling of, if any."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in sorted(choices)}
    close = get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=0.65)
    return [by_folded[one] for one in close]


def suggest(word: str, choices: Iterable[str], otherwise: str | None = None) -> str | None:
    """A hint that names the choice nearest to `word`, or else lists the choices."""
    listed = list({choice.casefold(): choice for choice in sorted(choices)}.values())
    if close := nearest(word, listed):
        return offering(f"did you mean `{close[0]}`?", word, *close, is_a_name=True)
    if otherwise or not listed:
        return otherwise
    hint = "choose from " + ", ".join(f"`{choice}`" for choice in listed)
    return offering(hint, word, *listed, is_a_name=True)


def offering(hint: str, wrong: str | None, *choices: str, is_a_name: bool = False) -> Hint:
    """A hint whose fixes put each choice for the `wrong` part of a fault's place, or for it all.

    A name may have been written in another spelling, and is then all of a place of one word.
    """

    def mend(where: Location) -> Iterator[Fix]:
        part = where if wrong is None else _find(wrong, where)
        if not part and is_a_name and re.fullmatch(r"\w[\w:-]*", where.text):
            part = where
        if part and len(choices) <= _MOST_FIXES:
            for choice in choices:
                yield Fix(f"Change to `{choice}`" if choice else "Remove it", part, choice)

    return Hint.of(hint, mend)


def _find(part: str, where: Location) -> Location | None:
    """Of several, a time is likelier than a value to lack a unit or to have the wrong one."""
    text, spaced = where.text, r"\s*".join(map(re.escape, "".join(part[:1000].split())))
    found = list(re.finditer(rf"(?<![\w.+<-]){spaced}(?![\w.%])", text)) if spaced else []
    times = (one for one in found if text[: one.start()].rstrip()[-1:] in ',"')
    match = next(times, found[0]) if found else None
    return where.part(match.start(), len(match[0])) if match else None
