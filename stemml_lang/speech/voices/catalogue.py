"""The voices that there are to choose from."""

from dataclasses import replace
from importlib.util import find_spec

from stemml_lang.core.voice_names import VoiceDetails, VoiceName
from stemml_lang.speech.voices import piper
from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.speech.voices.kokoro import voice as kokoro


def catalogue() -> dict[str, VoiceDetails]:
    """With no look at the disk, so only the embedded voices count as installed."""
    embedded = {"espeak": "male; embedded, and the default"}
    embedded |= {f"espeak:{name}": kind for name, kind in espeak.VARIANTS.items()}
    found = {
        name: VoiceDetails(f"eSpeak NG, {kind}", None, True, 0, "GPL-3.0-or-later")
        for name, kind in embedded.items()
    }
    for name in kokoro.NAMES:
        about = f"Kokoro, {'female' if name[1] == 'f' else 'male'}; natural"
        language = kokoro.language_of(name)
        found[f"kokoro:{name}"] = VoiceDetails(
            about, language, False, kokoro.MEGABYTES, kokoro.LICENCE
        )
    for name, (kind, size, licence) in piper.SUGGESTED.items():
        found[f"piper:{name}"] = VoiceDetails(
            f"Piper, {kind}", piper.language_of(name), False, size, licence
        )
    return found


def inventory() -> dict[str, VoiceDetails]:
    """The catalogue, with what is installed."""
    found = catalogue()
    if all(map(find_spec, ("huggingface_hub", "onnx", "onnxruntime", "piper"))):
        for label, details in found.items():
            engine, name, _ = VoiceName.of(label)
            if not details.installed and (kokoro if engine == "kokoro" else piper).is_installed(
                name
            ):
                found[label] = replace(details, installed=True)
    return found
