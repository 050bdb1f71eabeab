"""The command that an editor starts."""

import click

from stemml_lang import StemmlError


@click.command()
@click.option("--stdio", is_flag=True, expose_value=False, help="The default. Some editors add it.")
def lsp() -> None:
    """Serve an editor with checks, fixes and completion, on standard input and output."""
    try:
        from stemml_lang.lsp.server import serve
    except ImportError as error:
        hint = 'in a clone of stemml-lang, run: pip install ".[lsp]"'
        message = f"the language server needs the extra `lsp` ({error})"
        raise StemmlError(message, hint=hint) from None
    raise click.exceptions.Exit(serve())


COMMANDS = (lsp,)
