"""Telling the user what is going on: the step, its progress, and the first compiling of kernels."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from sdfxl.workbook.language import Language
from sdfxl.workbook.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class Watcher:
    """With no bar, it only counts compilations and says once that they have begun."""

    def __init__(self, bar: Progress | None = None) -> None:
        self.tr = Language()
        self.compilations = 0
        self._bar = bar

    def step(self, text: str) -> None:
        if self._bar is not None:
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(printable(self.tr(text)), total=None)

    def progress(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    @contextmanager
    def watching_compiler(self) -> Iterator[None]:
        """numba sends this event only for a kernel that is not in its cache."""
        from numba.core import event

        watcher = self

        class Listener(event.Listener):
            def on_start(self, _: Any) -> None:
                if not watcher.compilations:
                    text = watcher.tr("Compiling numerical kernels, which are kept for later runs.")
                    print(text, file=sys.stderr)
                watcher.compilations += 1

            def on_end(self, _: Any) -> None:
                pass

        with event.install_listener("numba:compile", Listener()):
            yield


@contextmanager
def progress_bar() -> Iterator[Watcher]:
    """A bar on standard error if that is a terminal, which goes away at the end."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield Watcher()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    step = TextColumn("{task.description}", markup=False)
    columns = step, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield Watcher(bar)
