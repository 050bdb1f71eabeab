"""Word error, with Whisper-base as the listener. Needs the extra `benchmarks`."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

from scipy.signal import resample_poly

import stemml_lang as stemml
from benchmarks.measure import Unavailable

_RATE = 16_000


@cache
def _whisper() -> tuple[Any, Any]:
    try:
        import transformers
    except ImportError:
        raise Unavailable('Whisper needs `pip install ".[benchmarks]"`') from None
    transformers.logging.set_verbosity_error()
    name = "openai/whisper-base"
    model = transformers.WhisperForConditionalGeneration.from_pretrained(name)
    return transformers.WhisperProcessor.from_pretrained(name), model


def transcribe(audio: stemml.Audio) -> str:
    processor, model = _whisper()
    samples = resample_poly(audio.samples, _RATE, audio.rate)
    features = processor(samples, sampling_rate=_RATE, return_tensors="pt").input_features
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tokens = model.generate(features, language="en", task="transcribe", max_new_tokens=80)
    return processor.batch_decode(tokens, skip_special_tokens=True)[0]


def word_error(texts: Sequence[str], audios: Sequence[stemml.Audio]) -> float:
    """In percent, after Whisper's own normalisation of both sides."""
    normalize = _whisper()[0].tokenizer.normalize
    import jiwer

    heard = [normalize(transcribe(audio)) for audio in audios]
    return 100 * jiwer.wer([normalize(text) for text in texts], heard)
