"""A MusicXML file, plain or compressed, as the elements of each part's bars.

music21 is not used here, since it drops cue notes' silence, the jumps of `<sound>` and `xml:lang`.
"""

import io
import math
import re
import zipfile
import zlib

from stemml_lang.core import limits
from stemml_lang.core.errors import SourceText, StemmlError
from stemml_lang.core.files import decode
from stemml_lang.core.lxml_trees import Element, parse_xml
from stemml_lang.core.scanning import tags_from

LANG = "{http://www.w3.org/XML/1998/namespace}lang"

_LARGEST = 1e9


def unpack(data: bytes, name: str) -> bytes:
    """The score inside an `.mxl` archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            scores = [one for one in names if re.fullmatch(r"(?!META-INF|__).*\.(music)?xml", one)]
            if "META-INF/container.xml" in names:
                listing = _member(archive, "META-INF/container.xml", name).decode(errors="replace")
                scores = [tag.value("full-path") for tag in tags_from(listing, 0)] + scores
            if not (present := [one for one in scores if one in names]):
                raise StemmlError(f"the archive {name} holds no MusicXML score")
            return _member(archive, present[0], name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise StemmlError(
            f"the archive {name} is damaged: {error}", hint="export it again"
        ) from None


def _member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    with archive.open(member) as file:
        data = file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise StemmlError(f"{name} unpacks to more than the limit of {limits.FILE_BYTES >> 20} MB")
    return data


def parse_score(data: bytes, name: str) -> Element:
    text = decode(data, name).lstrip("\ufeff\x1a").rstrip("\ufeff\x1a \t\r\n")
    if not re.search("<score-(part|time)wise", text):
        raise StemmlError(f"{name} is not a score", hint="give MusicXML, .mxl or MIDI")
    root = parse_xml(SourceText(name, text), f"the score {name}", "export it again")
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def parts_of(root: Element) -> list[tuple[str, list[Element]]]:
    """Each part's name and `<measure>`s, whether the score is part-wise or time-wise."""
    names = {
        part.get("id"): " ".join(part.findtext("part-name", "").split())
        for part in root.iterfind("part-list/score-part")
    }
    by_id: dict[str | None, list[Element]] = {}
    for measure in root.iterfind("measure"):
        for part in measure.iterfind("part"):
            by_id.setdefault(part.get("id"), []).append(part)
            part.attrib.update(measure.attrib)
    parts = [(part.get("id"), part.findall("measure")) for part in root.iterfind("part")]
    return [(names.get(key, ""), bars) for key, bars in parts or by_id.items()]


def number(text: str | None, what: str, default: float = 0.0) -> float:
    if text is None or not text.strip():
        return default
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST:
        raise StemmlError(f"`{text.strip()[:40]}` is not a valid {what}")
    return value


def whole_numbers(text: str) -> frozenset[int]:
    """Those of a list such as `1, 2` or `1.-3.`."""
    ranges = re.findall(r"([0-9]{1,3})(?:\.?\s*[-–]\s*([0-9]{1,3}))?", text)
    return frozenset(n for low, high in ranges for n in range(int(low), int(high or low) + 1))
