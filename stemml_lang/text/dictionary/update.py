"""Write `american.txt` and `british.txt` from a wheel of misaki, which needs Python before 3.13.

pip download --no-deps --python-version 3.12 misaki
python -m stemml_lang.text.dictionary.update misaki-*.whl
"""

import json
import re
import sys
from pathlib import Path
from zipfile import ZipFile

_ROLES = {"VERB": "verb", "NOUN": "noun", "ADJ": "adjective", "None": "last"}


def _line(word: str, entry: str | dict[str, str | None]) -> str:
    """A role with no reading, as in `US ˌʌs noun=`, is spelled out."""
    if isinstance(entry, str):
        return f"{word} {entry}"
    roles = (f"{role}={entry[tag] or ''}" for tag, role in _ROLES.items() if tag in entry)
    return " ".join([word, str(entry["DEFAULT"]), *roles])


def update(wheel: Path) -> None:
    with ZipFile(wheel) as archive:
        for accent, code in (("american", "us"), ("british", "gb")):
            entries = json.loads(archive.read(f"misaki/data/{code}_gold.json"))
            words = sorted(word for word in entries if re.fullmatch("[A-Za-z][A-Za-z']+", word))
            notice = (
                f"# {code}_gold.json of {wheel.name}, by hexgrad, under the licence in LICENSE.\n"
                "# Changed by update.py: it has single words only, one to a line.\n"
            )
            text = notice + "".join(f"{_line(word, entries[word])}\n" for word in words)
            Path(__file__).with_name(f"{accent}.txt").write_bytes(text.encode())
        licence = next(name for name in archive.namelist() if name.endswith("/LICENSE"))
        Path(__file__).with_name("LICENSE").write_bytes(archive.read(licence))


if __name__ == "__main__":
    update(Path(sys.argv[1]))
