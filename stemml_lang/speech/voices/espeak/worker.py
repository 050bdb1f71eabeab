"""eSpeak NG through ctypes, run as a script in a process of its own.

The library is not thread-safe, keeps state that changes the samples of later calls, and crashes
on some words. A fresh process for each sentence cures all three, and where there is `fork` it is a
copy of one that has said nothing. This file imports nothing of ours and little else.

Arguments: the library, its data, a voice, and words a minute. Each fresh process writes the
sample rate, and answers each `(verb, text)` on standard input. Messages are in `marshal` format.
"""

import ctypes
import marshal
import os
import sys
from itertools import count, takewhile

_SYNCHRONOUS = 2
_IPA_EVENTS_AND_NO_EXIT = 0x8003
_PHONEME_EVENT = 7
_PLAIN_UTF8 = 1  # with no flag for SSML, none is interpreted
_WITH_PHONEMES = 0x100  # in double brackets, which no user's text has by the time that it is here
_IPA_WITH_UNDERSCORES = 2 | ord("_") << 8
_RATE, _VOLUME, _PITCH, _RANGE = 1, 2, 3, 4
_PARAMETERS = {_VOLUME: 70, _PITCH: 61, _RANGE: 0}  # a flat source, at 100 Hz


class _Event(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_int),
        ("identifier", ctypes.c_uint),
        ("text_position", ctypes.c_int),
        ("length", ctypes.c_int),
        ("milliseconds", ctypes.c_int),
        ("sample", ctypes.c_int),
        ("user_data", ctypes.c_void_p),
        ("phoneme", ctypes.c_char * 8),
    )


_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(_Event))


class _Espeak:
    def __init__(self, library: str, data: str, voice: str, speed: str) -> None:
        self._c = c = ctypes.CDLL(library)
        # The library has room for only 160 bytes of path, and on Windows only for ANSI ones.
        os.chdir(data)
        self.rate = c.espeak_Initialize(_SYNCHRONOUS, 0, b".", _IPA_EVENTS_AND_NO_EXIT)
        if self.rate <= 0 or c.espeak_SetVoiceByName(voice.encode()):
            raise SystemExit(1)
        c.espeak_ng_SetRandSeed(ctypes.c_long(1))
        for parameter, value in {**_PARAMETERS, _RATE: int(speed)}.items():
            c.espeak_SetParameter(parameter, value, 0)
        c.espeak_TextToPhonemes.restype = ctypes.c_char_p
        self._chunks: list[bytes] = []
        self._events: list[tuple[int, str]] = []
        self._callback = _Callback(self._receive)
        c.espeak_SetSynthCallback(self._callback)

    def say(self, text: bytes, flags: int = _PLAIN_UTF8) -> tuple[bytes, list[tuple[int, str]]]:
        """16-bit samples, and the sample at which each phoneme starts. A pause has no name."""
        self._chunks, self._events = [], []
        flags |= _WITH_PHONEMES * (b"[[" in text)
        self._c.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, flags, None, None)
        return b"".join(self._chunks), self._events

    def phonemes(self, text: bytes) -> str:
        """IPA, with `_` between phones and a space between words."""
        if b"[[" in text:
            self.say(b"", _PLAIN_UTF8 | _WITH_PHONEMES)  # Only the flags of the last speech count.
        rest = ctypes.c_char_p(text)
        clauses: list[bytes] = []
        while rest.value and len(clauses) <= len(text):
            said = self._c.espeak_TextToPhonemes(ctypes.byref(rest), 1, _IPA_WITH_UNDERSCORES)
            clauses.append(said or b"")
        return b" ".join(clauses).decode(errors="ignore")

    def _receive(self, samples: int | None, length: int, events: "ctypes._Pointer[_Event]") -> int:
        if samples and length > 0:
            self._chunks.append(ctypes.string_at(samples, 2 * length))
        for event in takewhile(lambda event: event.type, (events[i] for i in count())):
            if event.type == _PHONEME_EVENT:
                self._events.append((event.sample, event.phoneme.decode(errors="ignore")))
        return 0


def _serve() -> None:
    # The library prints now and then, so our answers get a channel that it cannot reach.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    espeak = _Espeak(*sys.argv[1:])
    while hasattr(os, "fork") and (copy := os.fork()):
        if os.waitpid(copy, 0)[1]:
            os._exit(0)
    answer: object = espeak.rate
    while True:
        answers.write(marshal.dumps(answer))  # type: ignore[arg-type]
        answers.flush()
        verb, text = marshal.load(sys.stdin.buffer)
        if verb in ("forget", "stop"):
            os._exit(verb == "stop")
        if verb == "phonemes":
            answer = [espeak.phonemes(line) for line in text.split(b"\n")]
        else:
            answer = espeak.say(text)


if __name__ == "__main__":
    _serve()
