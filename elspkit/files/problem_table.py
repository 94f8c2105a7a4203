"""Write a problem as an instance file."""

import os
from pathlib import Path

from elspkit.base.errors import ElspError
from elspkit.base.writing import check_writable
from elspkit.files.sheets import TABLE_FORMATS, guarded, write_items
from elspkit.model.problem import Problem


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the table of `Problem.to_frame`, so that no spreadsheet program runs a name in it.

    Parameters
    ----------
    problem : Problem
        Its items' data are written, per working day. Its working time and machines are not.
    path : str or path
        A .xlsx or .csv file, which `load` reads back. Only a workbook can hold a name that looks
        like a formula. A file that `load` has read is refused.
    """
    path = Path(path)
    check_writable(path, TABLE_FORMATS)
    formulas = [item for item in problem.items if guarded(item) != item]
    if formulas and path.suffix.lower() == ".csv":
        raise ElspError(f"{path}: item {formulas[0]!r} would not stay text in CSV: save as .xlsx")
    table = problem.to_frame().reset_index()
    write_items(path, [list(table.columns), *table.itertuples(index=False)])
