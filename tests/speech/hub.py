"""A stand-in for huggingface.co, on this machine."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from stemml_lang.speech.voices import piper
from stemml_lang.speech.voices.kokoro.voice import HUB


class _Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        if self.server.is_silent:
            self.server.closed.wait()
        revision, _, file = self.path.partition("/resolve/")[2].partition("/")
        self.server.asked.append((self.command, revision, file))
        data = self.server.files.get(file) if revision in self.server.revisions else None
        self.send_response(404 if data is None else 200)
        self.send_header("Content-Length", str(len(data or b"")))
        if data is not None:
            self.send_header("X-Repo-Commit", revision if revision != "main" else "a" * 40)
            self.send_header("ETag", f'"{hashlib.sha256(data).hexdigest()}"')
        elif revision in self.server.revisions:
            self.send_header("X-Error-Code", "EntryNotFound")
        self.end_headers()
        return data or b""

    def do_GET(self):
        data = self.do_HEAD()
        self.wfile.write(data[: len(data) // 2] if self.server.breaks_off else data)

    def log_message(self, *_):
        pass


class Hub(ThreadingHTTPServer):
    def __init__(self, home):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.home, self.files, self.asked = home, {}, []
        self.revisions, self.breaks_off = {HUB.revision, piper.HUB.revision, "main"}, False
        self.is_silent, self.closed = False, threading.Event()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.closed.set()
        self.shutdown()
        self.server_close()

    def run(self, *arguments, **variables):
        """The command, with this as its hub, an empty cache, and otherwise a user's defaults."""
        ours = {"HF_ENDPOINT": f"http://127.0.0.1:{self.server_port}", "HF_HOME": str(self.home)}
        ours |= {"HF_HUB_DISABLE_TELEMETRY": "1", "NO_PROXY": "127.0.0.1", **variables}
        others = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
        command = [sys.executable, "-m", "stemml_lang", *map(str, arguments)]
        return subprocess.run(command, env=others | ours, capture_output=True, text=True)
