"""The studio's routes, and who may use them."""

import base64
import json
import secrets
from typing import Any

import flask
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from stemml_lang import StemmlError
from stemml_lang.editing.downloads import Download, voice_menu
from stemml_lang.editing.session import Session

HOST = "127.0.0.1"
UPLOAD_BYTES = 100 << 20
TEXT_CHARACTERS = 1 << 20

_TEXTS = ("tab", "markup", "text", "rules", "voice", "extension", "version", "window", "receipt")
_THREADS = 8  # so that requests which wait for sound leave some for the plot
_MOST_WARNINGS = 20  # that go along with a sound

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; media-src blob:; frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
# The system's own table may be wrong: on Windows, `.js` is often plain text, which browsers refuse.
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


class Studio:
    """Every route lies under a token made at launch, so only the holder of `url` can use one."""

    def __init__(self, session: Session, port: int) -> None:
        self._session, self._token = session, secrets.token_urlsafe(24)
        self._download: Download | None = None
        self.app = app = flask.Flask(__name__, static_folder=None)
        app.config["MAX_CONTENT_LENGTH"] = UPLOAD_BYTES
        app.config["MAX_FORM_MEMORY_SIZE"] = 8 * TEXT_CHARACTERS
        app.before_request(self._admit)
        app.after_request(_harden)
        app.register_error_handler(StemmlError, _refuse)
        app.register_error_handler(HTTPException, _refuse)
        app.add_url_rule(f"/{self._token}/", view_func=_static)
        app.add_url_rule(f"/{self._token}/<name>", view_func=_static)
        app.add_url_rule(f"/{self._token}/api/start", view_func=session.overview)
        app.add_url_rule(f"/{self._token}/api/take", view_func=self._take)
        app.add_url_rule(f"/{self._token}/api/voices", view_func=_voices)
        posts: dict[str, Any] = {
            "keep": self._keep,
            "keep-take": self._keep_take,
            "forget": self._forget,
            "take-back": self._take_back,
            "fetch/<any(start,progress,cancel):step>": self._fetch,
            "save": self._save,
            "upload": self._upload,
            "sound": self._sound,
            "follow": self._follow,
            "<any(view,edit,drag,new,export,fit,bundle):task>": self._run,
        }
        for rule, handler in posts.items():
            app.add_url_rule(f"/{self._token}/api/{rule}", view_func=handler, methods=["POST"])
        try:
            self.server: Any = create_server(
                app, host=HOST, port=port, max_request_body_size=2 * UPLOAD_BYTES, threads=_THREADS
            )
        except OSError as error:
            raise StemmlError(
                f"cannot listen on port {port}: {error.strerror}", hint="try `--port 0`"
            ) from None
        self._port = int(self.server.effective_port)
        self.url = f"http://{HOST}:{self._port}/{self._token}/"

    def _admit(self) -> None:
        request, hosts = flask.request, (f"{HOST}:{self._port}", f"localhost:{self._port}")
        if request.headers.get("Host") not in hosts:
            flask.abort(403, "the Host header is not this machine")
        origins = [f"http://{host}" for host in hosts]
        if request.headers.get("Origin", origins[0]) not in origins:
            flask.abort(403, "the request comes from another site")
        if not secrets.compare_digest(request.path.split("/")[1].encode(), self._token.encode()):
            flask.abort(403, "open the whole address that `stemml studio` printed")

    def _run(self, task: str) -> dict[str, Any]:
        answer = self._session.run(task, _read_request())
        if "file" in answer:
            answer["file"] = base64.b64encode(answer["file"]).decode()
        return answer

    def _sound(self) -> flask.Response | dict[str, Any]:
        """The file itself, since minutes of sound are too much for JSON."""
        answer = self._session.sound(_read_request())
        if "file" not in answer:
            return answer
        warnings = json.dumps(answer["diagnostics"][:_MOST_WARNINGS])
        return flask.Response(answer["file"], mimetype="audio/wav", headers={"Warnings": warnings})

    def _follow(self) -> dict[str, Any]:
        markup, model = flask.request.form.get("markup", ""), flask.request.files.get("model")
        if model is None:
            flask.abort(400, "there is no recording to follow")
        _check_length(markup)
        request = {"tab": "markup", "markup": markup.replace("\r\n", "\n"), "model": model.read()}
        return self._session.run("follow", request)

    def _save(self) -> dict[str, Any]:
        request = _read_request()
        if not request["markup"].strip():
            raise StemmlError("there is nothing to save")
        return {"version": self._session.workspace.save(request["markup"], request["version"])}

    def _upload(self) -> dict[str, Any]:
        files = flask.request.files.getlist("files")
        uploads = {one.filename or "": one.read() for one in files}
        lang, markup = (flask.request.form.get(key, "") for key in ("lang", "markup"))
        _check_length(markup)
        return self._session.adopt(uploads, lang, markup.replace("\r\n", "\n"))

    def _take_back(self) -> dict[str, Any]:
        self._session.take_back(_read_request()["receipt"])
        return {}

    def _keep(self) -> dict[str, Any]:
        self._session.keeper.keep(_read_object())
        return {"is_kept": True}

    def _forget(self) -> dict[str, Any]:
        if not (window := _read_request()["window"]):
            flask.abort(400, "the request names no window")
        self._session.keeper.forget_all_but(window)
        return {}

    def _take(self) -> flask.Response:
        return flask.Response(self._session.keeper.take(), mimetype="application/octet-stream")

    def _keep_take(self) -> dict[str, Any]:
        if (take := flask.request.files.get("take")) is None:
            flask.abort(400, "there is no take to keep")
        self._session.keeper.keep_take(take.read())
        return {"is_kept": True}

    def _fetch(self, step: str) -> dict[str, Any]:
        voice, last = _read_request()["voice"], self._download
        if step == "start" and not (last and last.is_running):
            last = self._download = Download(voice)
        if last is None or last.voice != voice:
            raise StemmlError("another voice is being downloaded", hint="wait for it, or cancel it")
        last.is_cancelled |= step == "cancel"
        return last.progress()


def _voices() -> dict[str, Any]:
    return {"voices": list(voice_menu().items())}  # A list keeps its order.


def _static(name: str = "index.html") -> flask.Response:
    kind = _TYPES.get(name.rpartition(".")[2], "text/plain")
    return flask.send_from_directory("static", name, mimetype=kind)


def _read_object() -> dict[str, Any]:
    try:
        body = flask.request.get_json()
    except RecursionError:
        body = None
    if not isinstance(body, dict) or not isinstance(body.get("params", {}), dict):
        flask.abort(400, "the request is not a JSON object")
    return body


def _read_request() -> dict[str, Any]:
    """Only what the tasks expect, and only of the kinds that they expect."""
    body = _read_object()
    texts, params = {key: body.get(key, "") for key in _TEXTS}, body.get("params", {})
    if not all(isinstance(text, str) for text in (*texts.values(), *params.values())):
        flask.abort(400, "a field that should be text is not")
    _check_length(*texts.values())
    if not isinstance(gesture := body.get("gesture", {}), dict):
        flask.abort(400, "the gesture is not a JSON object")
    point = {key: body.get(key) for key in ("handle", "time", "value", "everywhere")}
    if any(isinstance(one, dict | list) for one in (*gesture.values(), *point.values())):
        flask.abort(400, "a gesture holds only numbers and text")
    return texts | {"params": params, "gesture": gesture} | point


def _check_length(*texts: str) -> None:
    if max(map(len, texts)) > TEXT_CHARACTERS:
        flask.abort(413, f"the studio takes up to {TEXT_CHARACTERS >> 20} MB of text")


def _harden(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    return response


def _refuse(error: Exception) -> tuple[dict[str, Any], int]:
    if isinstance(error, StemmlError):
        message, hint, status = error.diagnostics[0].message, error.diagnostics[0].hint, 409
    else:
        message, hint, status = getattr(error, "description", ""), None, getattr(error, "code", 500)
    if message == RequestEntityTooLarge.description:
        message = f"the studio takes up to {UPLOAD_BYTES >> 20} MB of files at a time"
    diagnostic = {"severity": "error", "where": "", "message": message, "hint": hint}
    return {"diagnostics": [diagnostic]}, status
