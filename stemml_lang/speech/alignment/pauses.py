"""Which labels of an alignment are pauses."""

import re
from collections.abc import Callable, Collection, Sequence

from stemml_lang.formats.praat_reader import Label

_MARK = re.compile(
    r"|sil[BE]|spn|nsn|h#|#|_+|\+|\.\.\.|<(?!unk>)[^<>]*>|\{[^{}]*\}|\[[^\[\]]*\]"
    r"|!(?:sil|enter|exit|null)|!?sent[-_](?:start|end)|-pau-",
    re.IGNORECASE,
)
_SIGNS = ("+", "#")  # SPPAS's pauses, which a text may have as words
_NAMES = ("sil", "sp", "pau", "epi", "silence")  # each is also a word in some language


def is_pause(text: str) -> bool:
    return names_a_pause(text) or bool(_MARK.fullmatch(text))


def names_a_pause(text: str) -> bool:
    return text.casefold() in _NAMES


def spoken_words(
    labels: Sequence[Label],
    phones_in: Callable[[Label], Sequence[Label]],
    vocabulary: Collection[str] | None,
) -> list[Label]:
    """Without the pauses. The phones or the text tell whether `silence` is one, or was said."""
    doubtful = [one for one in labels if names_a_pause(one.text) or one.text in _SIGNS]
    if any(map(phones_in, labels)):
        said = set(filter(phones_in, doubtful))
    else:
        words = _said_by_the_look(labels) if vocabulary is None else vocabulary
        said = {one for one in doubtful if one.text.casefold() in words}
    return [one for one in labels if not is_pause(one.text) or one in said]


def _said_by_the_look(labels: Sequence[Label]) -> set[str]:
    """`silence` is a word, unless it is how this tier marks its pauses."""
    texts = [label.text.casefold() for label in labels]
    has_other_marks = any(is_pause(text) for text in texts if text != "silence")
    is_a_mark = "silence" in texts[:1] + texts[-1:] or texts.count("silence") > 1
    return {"silence"} if has_other_marks or not is_a_mark else set()
