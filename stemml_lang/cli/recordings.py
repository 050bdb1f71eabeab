"""Commands that take a recording."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import click

import stemml_lang as stemml
from stemml_lang.cli import batches, options


@click.command()
@options.output("A .csv, .json, .npz or .PitchTier file")
@click.option("--floor", type=float, metavar="HZ", help="The lowest pitch. Default: found.")
@click.option("--ceiling", type=float, metavar="HZ", help="The highest pitch. Default: found.")
@batches.many("AUDIO")
def track(files: tuple[str, ...], output: str, **settings: Any) -> None:
    """Track a recording's pitch."""
    if not batches.ran_as_batch("track", files, output, settings):
        options.check_early(output, "Contour")
        stemml.save(stemml.track(files[0], **settings), output)


@click.command()
@click.option("--text", help="The words, or a file of them. Default: the .txt beside AUDIO.")
@options.output("A .TextGrid file")
@batches.many("AUDIO")
def align(files: tuple[str, ...], text: str | None, output: str, **settings: Any) -> None:
    """Find when each word of an English recording is said."""
    is_file = text and (text == "-" or os.path.isfile(text) or text.lower().endswith(".txt"))  # noqa: PTH113
    settings["text"] = Path(text) if text and is_file else text
    if not batches.ran_as_batch("align", files, output, settings):
        options.check_early(output, "Timeline")
        stemml.save(stemml.align(files[0], **settings), output)


COMMANDS = (track, align)
