"""Printing. Answers go to standard output and all else to standard error. Users' text is never markup."""

from __future__ import annotations

import json
import logging
import re
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from optimizer import Progress
from optimizer.wording import counted

if TYPE_CHECKING:
    from pathlib import Path

    from rich.console import Console, RenderableType
    from rich.progress import Progress as Bar
    from rich.table import Table

    from reports import Written

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 0.5  # Work that ends sooner shows no bar.
_FILE_WIDTH = 120


def printable(value: object) -> str:
    """Text without the control characters that a terminal would obey."""
    return _CONTROL.sub("\ufffd", str(value))


def show(*items: RenderableType) -> None:
    """Print each item on standard output."""
    console = _console(stderr=False)
    for item in items:
        if isinstance(item, str):
            console.print(printable(item), soft_wrap=True)
        elif console.is_terminal:
            console.print(item)
        else:
            with console.capture() as captured:
                console.print(item)
            print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"Note: {note}")


def tell_files(files: Sequence[Path]) -> None:
    """A few files, which lie in one folder."""
    tell(f"Wrote {', '.join(file.name for file in files)} to {files[0].parent}")


def tell_folder(written: Written, folder: Path) -> None:
    tell_notes(written.notes)
    tell(f"Wrote {counted(len(written.files), 'file')} to {folder}")


def print_json(document: object) -> None:
    """In ASCII, so that it reads the same whatever encoding the caller assumes."""
    print(json.dumps(document, allow_nan=False))


def table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "", right: Collection[int] = ()
) -> Table:
    """`right` holds the places of the columns to align right."""
    from rich import box
    from rich.table import Table

    result = Table(
        title=printable(title) or None,
        title_justify="left",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for place, header in enumerate(headers):
        result.add_column(printable(header), justify="right" if place in right else "left", overflow="fold")
    for row in rows:
        result.add_row(*map(printable, row))
    return result


def facts(values: Mapping[str, object]) -> Table:
    """Labels beside their values."""
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in values.items():
        grid.add_row(printable(label), printable(value))
    return grid


def figure(number: float, decimals: int = 2) -> str:
    """1,234.5, with no trailing zeros."""
    text = f"{number:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class Watch:
    """The two callbacks of a `Budget`: whether Ctrl-C was pressed, and a progress bar on a terminal."""

    def __init__(self) -> None:
        self._interrupted = False
        self._bar = _progress_bar() if sys.stderr.isatty() else None
        # A timer starts the bar, so that its clock runs even while a solver has nothing to report.
        self._timer = threading.Timer(_QUIET_SECONDS, self._bar.start) if self._bar else None
        if self._timer:
            self._timer.start()

    def cancelled(self) -> bool:
        return self._interrupted

    def report(self, progress: Progress) -> None:
        if self._bar:
            self._bar.update(
                self._bar.task_ids[0], total=1, completed=progress.done, description=printable(progress.message)
            )

    def interrupt(self, *_: object) -> None:
        if self._interrupted:
            raise KeyboardInterrupt
        self._interrupted = True

    def close(self) -> None:
        if self._timer and self._bar:
            self._timer.cancel()
            self._timer.join()
            self._bar.stop()


@contextmanager
def watching() -> Iterator[Watch]:
    """Around long work. The first Ctrl-C asks it to stop with what it has, and a second one aborts."""
    watch = Watch()
    previous = signal.signal(signal.SIGINT, watch.interrupt)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, previous)
        watch.close()
    if watch.cancelled():
        tell("Stopped by Ctrl-C. This is the best answer so far.")


class _TellHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def showing_log() -> Iterator[None]:
    """Show what the optimizer announces, such as its one-time compilation."""
    logger, handler = logging.getLogger("optimizer"), _TellHandler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _console(*, stderr: bool) -> Console:
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _FILE_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def _progress_bar() -> Bar:
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    message = TextColumn("{task.description}", markup=False)
    columns = BarColumn(bar_width=24), TaskProgressColumn(), TimeElapsedColumn(), message
    bar = Bar(*columns, console=_console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=5)
    bar.add_task("Working. Ctrl-C gives the best so far", total=None)
    return bar
