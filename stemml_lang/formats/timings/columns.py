"""Timings with a label on each line: CTM, and the labels of Audacity, HTK and Festival."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import median

from stemml_lang.core.errors import Location, Report, SourceText, StemmlError
from stemml_lang.formats.praat_reader import Label, Tier
from stemml_lang.formats.timings import htk
from stemml_lang.formats.timings.labels import TIME, check_count, checked_label, number

_GAP = r"(?:[ \t]{0,99}[;,|][ \t]{0,99}|\s{1,99})"
_ROW = re.compile(rf'"?({TIME})"?{_GAP}"?({TIME})"?(?:{_GAP}(.*))?')
_STARTS_WITH_TIMES = re.compile(rf"[0-9]+[.,][0-9]+{_GAP}[0-9]+[.,][0-9]+{_GAP}")
_COLUMNS = ("start|begin|onset|[tx]min", "end|stop|offset|[tx]max", "text|word|label")
_FESTIVAL_ROW = re.compile(rf"({TIME})\s+[0-9]+(?:\s+([^;]*).*)?")
# Comments, Audacity's line of frequencies under a label, and a spreadsheet's empty row.
_IGNORED = re.compile(r';;|#+(?:\s|$)|"?\\"?[\s,;]|[\s,;]*$|sep=.$')
_OPEN_CELL = re.compile(r'(?:^|[\t;,|] ?)"((?:[^"]|""){0,2000})$')
_CELL_END = re.compile(r'((?:[^"]|""){1,2000})"(?![^\t;,|\n]).*')
_TWO_TIMES = re.compile(rf"[0-9]{_GAP}{TIME}(?:\s*$|[\t;,|])|(?<=\n){TIME} +{TIME}", re.MULTILINE)
_UNIT = re.compile(r"(?:.*[\s_(\[])?(m(?:illi)?)?s(?:ec(?:ond)?s?)?\.?[)\]]?", re.IGNORECASE)
_SPEAKER = re.compile(r"^\[\[[^\[\]]*\]\]")  # WhisperX's
_TELLING_LINES = 4
_HTK_TICKS = 10_000_000  # a second


def reader_for(head: str) -> Callable[[SourceText, Report], list[Tier]] | None:
    if (hash_line := re.search(r"(?m)^#[ \t]*\n+(.*)", head)) and re.match(
        r"\s*[0-9]+[.,][0-9]+ +[0-9]+(?!\S)", hash_line[1]
    ):
        return _read_festival
    # A first line that is damaged is then refused as such, and not the file as unknown.
    lines = [text for text, _ in islice(_lines(SourceText("", head)), _TELLING_LINES)]
    rows = [_label_first(text) for text in lines]
    if all(rows) and any(row and not re.fullmatch(TIME, row[0]) for row in rows):
        return _read_label_first
    for text in lines:
        if _header(text):
            return _read_table
        if _ctm_fields(text):
            return _read_ctm
        if text == "#!MLF!#" or _ROW.fullmatch(text):
            return _read_labels
    return _read_label_first if any(row and not row[2].isdecimal() for row in rows) else None


def _lines(source: SourceText, start: int = 0) -> Iterator[tuple[str, Location]]:
    check_count(source.text.count("\n"), "lines", source)
    line = re.compile(r"\S.*")
    while match := line.search(source.text, start):
        start = match.end()
        # A quoted cell may hold a line break. A quotation that runs over rows is no cell.
        cell = match[0].count('"') % 2 and _OPEN_CELL.search(match[0][-2100:])
        rest = cell and _CELL_END.match(source.text, start)
        if cell and rest and not _TWO_TIMES.search(cell[1] + rest[1]):
            start = rest.end()
        text = source.text[match.start() : start].replace("\n", " ").rstrip()
        if not _IGNORED.match(text):
            yield text, Location(source, match.start(), len(text))


def _ctm_fields(line: str) -> list[str] | None:
    """The recording, the channel, the start, the duration and the word, and perhaps more."""
    for separator in (None, ";", ","):
        fields = [one.strip() for one in line.split(separator, 5)]
        is_timed = len(fields) > 4 and all(re.fullmatch(rf"{TIME}|\*", one) for one in fields[2:4])
        if is_timed and not _STARTS_WITH_TIMES.match(line):
            return fields
    return None


def _read_ctm(source: SourceText, report: Report) -> list[Tier]:
    """A tier for each channel of each recording."""
    channels: dict[tuple[str, str], list[Label]] = {}
    is_alternative = False
    for text, location in _lines(source):
        fields = _ctm_fields(text)
        if fields and fields[4].upper() in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            if is_alternative := fields[4].upper() == "<ALT>":
                report.warn(f"{source.name} has alternatives, and only the first of each is read")
        elif not fields or "*" in fields[2:4]:
            hint = "a line of CTM has a recording, a channel, a start, a duration and a word"
            raise StemmlError("cannot read this line", location, hint)
        elif not is_alternative:
            start, word = number(fields[2]), "" if fields[4] == "@" else fields[4]
            word = word.replace("<space>", " ")  # NeMo's
            label = checked_label(start, start + number(fields[3]), word, location)
            channels.setdefault((fields[0], fields[1]), []).append(label)
    has_one_each = len({recording for recording, _ in channels}) == len(channels)
    return [
        Tier(recording if has_one_each else f"{recording}:{channel}", labels)
        for (recording, channel), labels in channels.items()
    ]


def _read_festival(source: SourceText, _: Report) -> list[Tier]:
    """After a header, each line has the time at which its label ends."""
    header = re.search(r"(?m)^#[ \t]*$", source.text)
    labels: list[Label] = []
    for text, location in _lines(source, header.end() if header else 0):
        if not (row := _FESTIVAL_ROW.fullmatch(text)):
            raise StemmlError("expected an end time, a colour and a label here", location)
        start = labels[-1].end if labels else 0.0
        labels.append(checked_label(start, number(row[1]), row[2] or "", location))
    return [Tier("labels", labels)]


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        return []


def _header(line: str) -> tuple[str, list[int]] | None:
    """If the line names a start, an end and a label: its separator, and which cells they are."""
    for separator in "\t;,|":
        cells = list(enumerate(_cells(line.lower(), separator)))
        found = [[n for n, cell in cells if re.match(f"#?({names})", cell)] for names in _COLUMNS]
        if all(found):
            return separator, [own[0] for own in found]
    return None


def _read_table(source: SourceText, _: Report) -> list[Tier]:
    """Columns under their names. The Montreal Forced Aligner's give each row's speaker and type."""
    lines = _lines(source)
    titles, (separator, columns) = next((t, found) for t, _ in lines if (found := _header(t)))
    names = _cells(titles.lower(), separator)
    keys = [names.index(key) for key in ("speaker", "type", "tier") if key in names]
    lists: dict[str, list[Label]] = {}
    unit = _UNIT.fullmatch(names[columns[0]])
    for text, location in lines:
        indent = source.text[location.offset - location.column + 1 : location.offset]
        cells = _cells(indent + text, separator)
        if any(cells[len(names) :]):
            raise StemmlError("this line has more cells than the header", location)
        cells += [""] * len(names)
        start, end, label = (cells[n] for n in columns)
        if not lists and _UNIT.fullmatch(start) and start == end:
            unit = _UNIT.fullmatch(start)
            continue
        if not (re.fullmatch(TIME, start) and re.fullmatch(TIME, end)):
            hint = "give them in seconds, as `1.25`; only a row of `s` or `ms` may stand above them"
            raise StemmlError("expected a number for the start and the end here", location, hint)
        row = Label(number(start), number(end), label, location)
        lists.setdefault(" - ".join(cells[n] for n in keys) or "labels", []).append(row)
    everything = [row for rows in lists.values() for row in rows]
    rate = (1000 if unit[1] else 1) if unit else _ticks_a_second(everything, True, source)
    return [Tier(name, _in_seconds(rows, rate)) for name, rows in lists.items()]


def _label_first(line: str) -> list[str] | None:
    for cells in (*(_cells(line, separator) for separator in "\t;,|"), line.rsplit(None, 2)):
        if cells[2:] and all(re.fullmatch(TIME, one) for one in cells[1:3]) and not any(cells[3:]):
            return cells
    return None


def _read_label_first(source: SourceText, _: Report) -> list[Tier]:
    rows = []
    for text, location in _lines(source):
        if not (cells := _label_first(text) or _label_first(f"\t{text}")):
            hint = "or put a header such as `word,start,end` above the rows"
            raise StemmlError("expected a label, a start and an end here", location, hint)
        rows.append(Label(number(cells[1]), number(cells[2]), cells[0], location))
    return [Tier("labels", _in_seconds(rows, _ticks_a_second(rows, False, source)))]


def _in_seconds(rows: list[Label], rate: int) -> list[Label]:
    return [checked_label(a / rate, b / rate, text, where) for a, b, text, where in rows]


def _read_labels(source: SourceText, report: Report) -> list[Tier]:
    """A start, an end and a label. HTK's master file holds such lists for many recordings."""
    lists: dict[str, list[Label]] = {}
    name, is_alternative = "", False
    for text, location in _lines(source):
        if text in ("#!MLF!#", "."):
            is_alternative = False
        elif text == "///":
            is_alternative = True
            report.warn(f"{source.name} has alternatives, and only the first is read", location)
        elif row := _ROW.fullmatch(text):
            if not is_alternative:
                label = Label(
                    number(row[1]), number(row[2]), _SPEAKER.sub("", row[3] or ""), location
                )
                lists.setdefault(name, []).append(label)
        elif pattern := re.fullmatch(r'"(?:[^"]*[/\\])?([^"/\\]*)\.\w+"', text):
            name = pattern[1]
        else:
            raise StemmlError("expected a start, an end and a label here", location)
    rate = _ticks_a_second([row for rows in lists.values() for row in rows], False, source)
    tiers = []
    for name, rows in lists.items():
        labels = _in_seconds(rows, rate)
        prefix = f"{name} - " if len(lists) > 1 else ""
        levels = htk.levels(labels) if rate == _HTK_TICKS else {"labels": _unquoted(labels)}
        tiers += [Tier(prefix + level, own) for level, own in levels.items()]
    return tiers


def _ticks_a_second(rows: list[Label], has_header: bool, source: SourceText) -> int:
    """Whole numbers are HTK's, or under a header the milliseconds of Whisper's TSV."""
    usual = median([row.end - row.start for row in rows if row.end > row.start] or [0])
    are_whole = all(row.start.is_integer() and row.end.is_integer() for row in rows)
    if usual <= 30 or not (are_whole or usual >= 0.01 * _HTK_TICKS):
        return 1
    if has_header:
        return 1000
    if usual >= 0.005 * _HTK_TICKS:
        return _HTK_TICKS
    raise StemmlError(
        f"cannot tell the unit of the times in {source.name}: they may be milliseconds or samples",
        rows[0].location,
        "give them in seconds, or in HTK's units of 100 ns",
    )


def _unquoted(labels: list[Label]) -> list[Label]:
    """A spreadsheet puts quotes around a cell, and doubles those inside it."""
    return [
        one._replace(text=one.text[1:-1].replace('""', '"'))
        if re.fullmatch(r'"[^"]*(?:""[^"]*)*"', one.text)
        else one
        for one in labels
    ]
