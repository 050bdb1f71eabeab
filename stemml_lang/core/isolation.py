"""Calls made in another process, so that a crash or a hang inside a C library harms only them."""

import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from stemml_lang.core.errors import StemmlError

# One thread each keeps results the same for any number of jobs, and keeps the jobs off each other.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Left to itself, glibc gives back the memory of each sound, and faults it in again: 2 to 6% more.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**25), "MALLOC_MMAP_THRESHOLD_": str(2**24)}
_PROGRAM = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:];"
    "from stemml_lang.core.isolation import serve; serve()"
)


class Isolated:
    """One process, started on demand. It lives on between calls, and so keeps its caches.

    It ends on `close`, or else with this object: a call may start it anew just after a `close`.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._end: Callable[[], object] = lambda: None
        self._lock = threading.Lock()

    def call(self, function: str, *arguments: object, seconds: float | None = None) -> Any:
        """`function` is `module:name`, so that the caller need not import it."""
        with self._lock:
            self.send(function, *arguments)
            return self.receive(seconds)

    def send(self, function: str, *arguments: object) -> None:
        """Start a call. The caller may do other work, and must then `receive` its result."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            command = [sys.executable, "-c", _PROGRAM, *map(os.path.abspath, sys.path)]
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._process = subprocess.Popen(
                command, env=_KEEP_MEMORY | dict(os.environ) | _ONE_THREAD, **pipes
            )
            self._end = weakref.finalize(self, _end, self._process)
        assert self._process.stdin
        with suppress(OSError, ValueError):  # `receive` tells of a process that has gone.
            self._process.stdin.write(pickle.dumps((function, arguments)))
            self._process.stdin.flush()

    def receive(self, seconds: float | None = None) -> Any:
        process, late = self._process, threading.Event()
        assert process
        assert process.stdout
        alarm = threading.Timer(seconds or 0, _stop, (process, late))
        if seconds:
            alarm.start()
        try:
            failure, result = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            failure = f"it took more than {seconds:g} s" if late.is_set() else "the engine crashed"
        finally:
            alarm.cancel()
        if failure:
            raise StemmlError(f"this was stopped: {failure}")
        return result

    def close(self) -> None:
        self._end()


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _stop(process: subprocess.Popen[bytes], late: threading.Event) -> None:
    late.set()
    process.kill()


def serve() -> None:
    """The other end. It leaves as soon as its parent does, which closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stderr.isatty = lambda: False  # type: ignore[method-assign] # The parent shows the progress.
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            name, arguments = pickle.load(sys.stdin.buffer)
            answers.write(pickle.dumps(_attempt(name, arguments)))
            answers.flush()
    os._exit(0)


def _attempt(name: str, arguments: tuple[object, ...]) -> tuple[str | None, object]:
    module, _, attribute = name.partition(":")
    function: Callable[..., object] = getattr(import_module(module), attribute)
    try:
        return None, function(*arguments)
    except Exception as error:  # Whatever it is, the next call must still be served.
        return f"{type(error).__name__}: {error}", None
