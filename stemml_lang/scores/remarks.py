"""What was left out of a score or guessed: one warning for each kind, with its bars."""

from stemml_lang.core.errors import Report

_BARS_SHOWN = 6


class Remarks:
    def __init__(self) -> None:
        self._bars: dict[tuple[str, str | None], dict[str, None]] = {}

    def add(self, bar: str, message: str, hint: str | None = None) -> None:
        self._bars.setdefault((message, hint), {})[bar] = None

    def unperformed(self, bar: str, what: str) -> None:
        self.add(bar, f"{what} is not performed")

    def tell(self, report: Report) -> None:
        for (message, hint), bars in self._bars.items():
            listed = ", ".join(list(bars)[:_BARS_SHOWN])
            if len(bars) > _BARS_SHOWN:
                listed += f" and {len(bars) - _BARS_SHOWN} more"
            report.warn(f"bar{'s' if len(bars) > 1 else ''} {listed}: {message}", hint=hint)
