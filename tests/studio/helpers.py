import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DIRECT = build_opener(ProxyHandler({}))


@contextmanager
def running(file, *flags, **variables):
    """The studio, as users start it, but with its drafts kept apart. Gives its address."""
    command = [sys.executable, "-m", "stemml_lang", "studio", "--no-browser", *flags]
    command += filter(None, [file])
    with (
        TemporaryDirectory() as drafts,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=os.environ | {"STEMML_DRAFTS": drafts} | {k: str(v) for k, v in variables.items()},
        ) as server,
    ):
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()
            try:
                assert server.wait(10) in (0, 1)
            finally:
                server.kill()


def fetch(url, data=None, **headers):
    try:
        with DIRECT.open(
            Request(url, data, {"Content-Type": "application/json", **headers})
        ) as answer:
            return answer.status, answer.read()
    except HTTPError as error:
        return error.code, error.read()


def post(url, route, **body):
    status, answer = fetch(f"{url}api/{route}", json.dumps({"tab": "markup", **body}).encode())
    return status, json.loads(answer)


def post_form(url, route, files, **fields):
    """`files` gives each field's file name and bytes."""
    parts = [(f'name="{key}"', text.encode()) for key, text in fields.items()]
    parts += [(f'name="{key}"; filename="{name}"', data) for key, (name, data) in files.items()]
    body = b"".join(
        f"--cut\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + data + b"\r\n"
        for head, data in parts
    )
    kind = {"Content-Type": "multipart/form-data; boundary=cut"}
    status, answer = fetch(f"{url}api/{route}", body + b"--cut--\r\n", **kind)
    return status, json.loads(answer)


def centre(shape):
    """Where a thing of the plot is. The plot is drawn anew at any time, so it is read in one go."""
    box = None
    while not (box and box["width"] + box["height"]):
        box = shape.evaluate("shape => shape.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, shape, right, down):
    x, y = centre(shape)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=2)
    page.mouse.up()
