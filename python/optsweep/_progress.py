"""Shows how far a sweep has come, in a notebook or on a terminal."""

from __future__ import annotations

import html
import sys
from typing import Any


class Progress:
    def __init__(self, wanted: bool) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self._in_notebook = wanted and hasattr(shell, "kernel")
        self._on_terminal = wanted and not self._in_notebook and sys.stderr.isatty()
        self._display: Any = None
        self._width = 0

    def show(self, done: int, total: int, text: str) -> None:
        if self._in_notebook:
            self._show_html(f'<progress value="{done}" max="{total}"></progress> {html.escape(text)}')
        elif self._on_terminal:
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(text)

    def close(self) -> None:
        if self._display is not None:
            self._show_html("")
        elif self._width > 0:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def _show_html(self, text: str) -> None:
        bundle = {"text/html": text}
        if self._display is None:
            self._display = sys.modules["IPython"].display.display(bundle, raw=True, display_id=True)
        else:
            self._display.update(bundle, raw=True)
