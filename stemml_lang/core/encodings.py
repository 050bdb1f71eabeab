"""Bytes to text: Unicode in any form, or else the likeliest code page."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from unicodedata import category

from stemml_lang.core.errors import Diagnostic, StemmlError, issue

_WESTERN = "cp1252"
_CENTRAL = ("cp1250", "iso8859-2", "cp852", "mac-latin2")
_BALTIC = ("cp1257", "iso8859-13", "iso8859-4")
_CYRILLIC = ("cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5")
_HANZI = "的一是不了在人有我你他好这這中大来來们們个個说說国國，。"
# Languages, their code pages with the commonest first, and letters that mark a right reading.
_CODE_PAGES = (
    ("pl", _CENTRAL, "ąćęłńóśźż"),
    ("cs sk", _CENTRAL, "áäčďéěíľĺňóôřŕšťúůýž"),
    ("hu", _CENTRAL, "áéíóöőúüű"),
    ("ro", (*_CENTRAL, "iso8859-16"), "ăâîşţșț"),
    ("bs hr sl sq", _CENTRAL, "čćđšžçë"),
    ("sr", (*_CENTRAL, *_CYRILLIC), "čćđšžаеиојнрст"),
    ("az ku tr", ("cp1254", "cp857", "mac-turkish"), "çğıİöşü"),
    ("lt lv ltg", _BALTIC, "ąāčęēėģįīķļņšųūž"),
    ("et", (*_BALTIC, _WESTERN), "äõöüšž"),
    ("ba be bg ky mk ru tt uk", _CYRILLIC, "оеаинтсрвліїє"),
    ("kk", ("kz1048", "ptcp154"), "аеыінрлтқңғәөұү"),
    ("el grc", ("cp1253", "iso8859-7", "cp737", "mac-greek"), "αάεέηιοόνςστ"),
    ("he", ("cp1255", "iso8859-8", "cp862"), "אבהוילמרשת"),
    ("ar fa ur", ("cp1256", "iso8859-6"), "الميونرتب"),
    ("th", ("cp874",), ""),
    ("vi", ("cp1258",), ""),
    ("eo mt", ("iso8859-3",), ""),
    ("cmn zh", ("gb18030", "cp950"), _HANZI),
    ("hak yue zh-hant zh-hk zh-tw", ("big5hkscs", "gb18030"), _HANZI),
    ("ja", ("cp932", "euc_jp"), "のにはをたがでてとしいすかん、。"),
    ("ko", ("cp949",), ""),
)
_OTHER_SCRIPTS = (
    *("gb18030", "big5", "cp932", "euc_jp", "cp949"),
    *("cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874"),
)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
# What the letters of other Latin code pages look like when they are taken for Western ones.
_NOT_WESTERN = (
    r"[^\W\d][³¹¿¾±¶¼£¥¯»][^\W\d]|[a-z]{3}[³¹æ]\b|[ðþýøìù]\w*[èìðþý]|\b[œŒ][^uidns]|[a-z][ŽÕˆ]"
)
_SAMPLE = 20_000  # characters


def text_of(data: bytes, name: str, language: str | None) -> str:
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(mixed))
    if strays and "\0" not in mixed and len(mixed) + 3 * strays <= len(data):
        return _with_strays_mended(mixed, name, language or _root_language(data))
    for encoding in _marked_encodings(data):
        with suppress(UnicodeError, LookupError):
            if "\0" not in (text := data.decode(encoding)):
                return text
    if b"\0" in data:
        raise StemmlError(f"{name} is not a text file", hint="save it as plain text in UTF-8")
    guess = _by_language(data, language or _root_language(data)) or _by_script(data)
    encoding = guess or (_WESTERN if _reading(data, _WESTERN) else "mac_roman")
    text = data.decode(encoding)
    if encoding != _WESTERN or re.search(_NOT_WESTERN, text):
        _warn(f"{name} is not in UTF-8, and was read as {encoding}")
    return text


def _marked_encodings(data: bytes) -> Iterator[str]:
    yield from (encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark))
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 8:
        yield "utf-16-be" if even > odd else "utf-16-le"
    yield "utf-8"
    # Editors change the encoding and leave the declaration, so it comes second to UTF-8.
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", data)
    if declared and not re.fullmatch(rb"(?i)utf.*|iso-8859-1|latin-?1", declared[1]):
        yield declared[1].decode()


def _with_strays_mended(mixed: str, name: str, language: str) -> str:
    """For UTF-8 with a few bytes pasted in from a Windows file."""
    strays = "".join(_STRAY.findall(mixed)).encode("utf-8", "surrogateescape")
    if encoding := _by_language(strays, language):
        _warn(f"{name} is not all in UTF-8, and the rest was read as {encoding}")
    return _STRAY.sub(
        lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(encoding or _WESTERN, "replace"), mixed
    )


def _root_language(data: bytes) -> str:
    root = re.search(rb"""<(?:stemml|speak)\s[^>]*?lang\s*=\s*["']([\w-]+)""", data[:2000])
    return root[1].decode() if root else ""


def _by_language(data: bytes, language: str) -> str | None:
    code = language.strip().lower().replace("_", "-")
    for wanted in (code, code.partition("-")[0]):
        for languages, pages, letters in _CODE_PAGES:
            if wanted in languages.split():
                fits = {p: _fit(text, letters) for p in pages if (text := _reading(data, p))}
                return max(fits, key=fits.__getitem__, default=None)
    return None


def _by_script(data: bytes) -> str | None:
    # Western text has accents here and there. Other scripts come in runs of high bytes.
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][@-~\x80-\xff]){3}", data):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=list(_OTHER_SCRIPTS)).best()
    return best.encoding if best else None


def _reading(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _fit(text: str, letters: str) -> int:
    """A wrong code page gives rare letters, symbols, and capitals within words."""
    words = [word for word in re.findall(r"[^\0-@]+", text) if not word.isascii()]
    sample = " ".join(words)[:_SAMPLE]
    usual = sum(char in letters or char.lower() in letters for char in sample)
    odd = sum(not char.isascii() and category(char) in ("Cc", "Co", "So", "Sk") for char in sample)
    return (
        usual - 2 * odd - sum(word[:1].islower() and not word.islower() for word in sample.split())
    )


def _warn(message: str) -> None:
    hint = "if words come out wrong, name the language with `--lang`, or save it as UTF-8"
    issue(Diagnostic("warning", message, hint=hint), stacklevel=0)
