"""Show the pipeline's progress: live bars on a terminal, and a line a stage in any case."""

from textwrap import indent

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn


class Board(Progress):
    """A bar of stages for the whole run, and one of cells for each stage that is running."""

    def __init__(self, console: Console, stages: int) -> None:
        name = TextColumn("{task.description:38}", markup=False)
        columns = (name, BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn())
        super().__init__(*columns, console=console, transient=True, refresh_per_second=2)
        self._all = self.add_task("all stages", total=stages)

    def stop(self) -> None:
        self.live.stop()  # Rich would also add an empty line to a log.

    def end(self, name: str, outcome: str, detail: str = "") -> None:
        """Log the stage's outcome. Without one, it was up to date and gets no line."""
        seconds = ""
        for task in self.tasks[1:]:
            if task.description == name:
                self.remove_task(task.id)
                seconds = f"{task.elapsed:4.0f} s"
        if outcome:
            minutes, rest = divmod(int(self.tasks[0].elapsed or 0), 60)
            line = f"{minutes}:{rest:02}  {outcome:8}{name:38}{seconds}".rstrip()
            self.console.print(line, style="red" if outcome == "failed" else None, soft_wrap=True)
        if detail:
            self.console.print(indent(detail, "      "), soft_wrap=True)
        self.advance(self._all)
