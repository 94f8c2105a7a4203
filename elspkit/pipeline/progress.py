"""Show the pipeline's progress: live bars on a terminal, and a line a stage in any case."""

from textwrap import indent
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn


class Board:
    """The stages that are running. Use it as a context manager."""

    def __init__(self, console: Console, stages: int) -> None:
        self._console, self._start = console, monotonic()
        self._bars = Progress(
            TextColumn("{task.description:30}", markup=False),
            BarColumn(24),
            TextColumn("{task.completed:>3.0f} of {task.total:.0f} {task.fields[unit]}"),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            refresh_per_second=2,
            disable=not console.is_terminal,
        )
        self._all = self._bars.add_task("all", total=stages, unit="stages")
        self._running: dict[str, tuple[TaskID, float]] = {}

    def __enter__(self) -> "Board":
        if self._console.is_terminal:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bars.stop()

    def start(self, name: str) -> None:
        self._running[name] = self._bars.add_task(f"  {name}", total=1, unit="cells"), monotonic()

    def reach(self, name: str, cell: int, cells: int) -> None:
        self._bars.update(self._running[name][0], completed=cell - 1, total=cells)

    def end(self, name: str, outcome: str, detail: str = "") -> None:
        """Log the stage's outcome. Without one, it was up to date and gets no line."""
        seconds = ""
        if name in self._running:
            task, start = self._running.pop(name)
            self._bars.remove_task(task)
            seconds = f"{monotonic() - start:4.0f} s"
        self._bars.advance(self._all)
        if outcome:
            minutes, rest = divmod(int(monotonic() - self._start), 60)
            line = f"{minutes}:{rest:02}  {outcome:8}{name:30}{seconds}".rstrip()
            self._console.print(line, style="red" if outcome == "failed" else None, soft_wrap=True)
        if detail:
            self._console.print(indent(detail, "      "), soft_wrap=True)
