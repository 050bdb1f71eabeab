"""Language codes."""

from __future__ import annotations

DEFAULT_LANGUAGE = "en-us"
MANDARIN = "cmn"


def normalize(code: str) -> str:
    code = code.strip().lower().replace("_", "-")
    if code in ("zh-yue", "zh-hk"):
        return "yue"
    return MANDARIN if family(code) in ("zh", MANDARIN) else code


def family(code: str) -> str:
    """`en` for `en-us`."""
    return code.partition("-")[0]
