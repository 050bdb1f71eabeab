"""Language codes."""

import re

DEFAULT_LANGUAGE = "en-us"
MANDARIN, CANTONESE, VIETNAMESE = "cmn", "yue", "vi"
HAN = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f"

# Japanese has hanzi too, so it comes first.
_SCRIPTS = {"ja": "\u3040-\u30ff", "ko": "\uac00-\ud7af", MANDARIN: HAN, "el": "\u0370-\u03ff"}

# English in a region that has no accent of its own here. Any that is not listed is nearest British.
_NEAREST_ENGLISH = dict.fromkeys(("as", "ca", "gu", "lr", "ph", "pr", "um", "us", "vi"), "en-us")
_NEAREST_ENGLISH |= dict.fromkeys(("029", "ag", "bb", "bs", "bz", "gy", "jm", "tt"), "en-029")


def normalize(code: str) -> str:
    code = code.strip().lower().replace("_", "-")
    if code in ("zh-yue", "zh-hk") or family(code) == CANTONESE:
        return CANTONESE
    if region := code[:3] == "en-" and re.fullmatch("(?:latn-)?([a-z]{2}|[0-9]{3})", code[3:]):
        return _NEAREST_ENGLISH.get(region[1], "en-gb")
    return MANDARIN if family(code) in ("zh", MANDARIN) else code


def in_accent(code: str, own: str | None) -> str:
    """A code with no region takes that of the voice's `own` language."""
    return own if own and code == family(own) else code


def family(code: str) -> str:
    """`en` for `en-us`."""
    return code.partition("-")[0]


def told_by_script(text: str) -> str | None:
    """The language of a text that is mostly in a script which only that language uses."""
    sample = text[:10_000]
    if sample.isascii():
        return None
    counts = {code: len(re.findall(f"[{script}]", sample)) for code, script in _SCRIPTS.items()}
    if sum(counts.values()) <= len(re.findall("[A-Za-z]", sample)) / 2:
        return None
    return next(code for code, count in counts.items() if count)
