"""What a notebook calls to show, and in the pipeline to save, its tables and figures."""

import csv
import io
import json
import re
from base64 import b64encode
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from elspkit.base.errors import ElspError
from elspkit.base.layout import EXPORTED, METRICS, PUBLISHED, compendium_root, find_compendium
from elspkit.base.writing import replacing, write_text
from elspkit.files.sheets import guarded
from elspkit.replication.display import (
    claims_html,
    comparison_text,
    plain_html,
    plain_text,
    show,
    table_html,
)
from elspkit.replication.formatting import SAVED_DIGITS, formatted
from elspkit.replication.latex import latex_table
from elspkit.replication.ledger import FIGURE_NOTE, MATCHES, SPREAD, Entry, compare, exhibit_path
from elspkit.replication.prose import markdown, say
from elspkit.replication.published import Cells, Paper, parse_cells

_NUMBERS = re.compile(r"(-?(\d[\d.]*(e[-+]?\d+)?|inf)( |$))*")


class Exhibits:
    """Shows a notebook's tables, figures and claims. In the pipeline it saves them, with metrics.

    It also works in a script, where it prints text.

    Parameters
    ----------
    key : str
        The notebook's name. Exhibits that data/published/<key>/ lists are shown beside the
        published values.
    output : str, optional
        The folder to save below, which the pipeline or papermill sets. Without it nothing is
        saved, so that trying things in a notebook changes no result.
    """

    def __init__(self, key: str, output: str | None = None) -> None:
        self._key, self._output = key, None if output is None else Path(output)
        root = find_compendium()
        is_paper = root is not None and (root / PUBLISHED / key).exists()
        self._paper = Paper.read(compendium_root() / PUBLISHED / key) if is_paper else None
        self._claims: dict[str, Any] = {}
        self._claim_spreads: dict[str, Any] = {}
        self._metrics: dict[str, float | None] = {}
        self._compared: dict[tuple[str, ...], Entry] = {}

    def printed(self, name: str) -> pd.DataFrame:
        """A table as the paper publishes it.

        Parameters
        ----------
        name : str
            The exhibit, such as "table_3", or "text" for the numbers of the prose.

        Returns
        -------
        pandas.DataFrame
            Text, because the digits carry the precision. A cell that we cannot read is NaN.
        """
        path = compendium_root() / PUBLISHED / self._key / f"{name}.csv"
        if not path.is_file():
            raise ElspError(f"our copy of {self._key} has no {name}: there is no {path}")
        table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        return table.set_index(table.columns[0])

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        *,
        replications: pd.DataFrame | None = None,
        caption: str = "",
        labels: Mapping[Any, str] | None = None,
        digits: int | Mapping[Any, int] | None = None,
        percent: Any = (),
        intervals: Mapping[Any, Any] | None = None,
    ) -> None:
        """Show a table, and save it as CSV and as LaTeX.

        The CSV has the frame's own labels, and its values to six digits. The last four options
        shape only the LaTeX and what is shown.

        Parameters
        ----------
        name : str
            The exhibit, such as "table_3". It names the file.
        frame : pandas.DataFrame
            Its row and column labels match it with the published table.
        replications : pandas.DataFrame, optional
            For simulated columns: each row's label once for every replication. A published value
            in their central 95% is `close`.
        caption : str, optional
            Plain text for the LaTeX table. By default the paper's title for it, or else its name.
        labels : mapping, optional
            Plain text in place of the label of a column or a row, or the name of the index.
        digits : int or mapping, optional
            The decimals of all columns but counts, or by column. By default a typical value gets
            four significant digits, or its interval two.
        percent : label or list of them, optional
            The columns whose fractions are set as per cents: 0.107 becomes 10.7%.
        intervals : mapping, optional
            For a column of means, the column of their intervals' half-widths. The two are set in
            one cell, as mean ± half-width. Columns such as `total` and `total_ci` need no entry.
        """
        readable = formatted(frame, labels, digits, percent, intervals)
        table, spreads = _csv(frame), {}
        self._save(name, table, readable, caption)
        if replications is not None:
            rows = replications.groupby(level=0, sort=False)
            spreads = self._save_spreads(name, rows.agg(_central))
        if self._paper is None or name not in self._paper.exhibits:
            show("text/html", plain_html(readable, caption), plain_text(readable, caption))
            return
        entries = compare(self._paper, name, parse_cells(table), self._paper.printed(name), spreads)
        self._count_matches(entries)
        title = f"{exhibit_label(name)}: {self._paper.exhibits[name]}"
        html = table_html(title, str(frame.index.name or ""), entries)
        show("text/html", html, f"{title}\n{comparison_text(entries)}")

    def claims(
        self, values: Mapping[str, Any], *, replications: Mapping[str, Any] | None = None
    ) -> None:
        """Show numbers and claims of the paper's prose, and add them to the exhibit `text`.

        Parameters
        ----------
        values : mapping
            Our number, word or truth value for each claim, by its row in the paper's text.csv.
        replications : mapping, optional
            For a simulated number, its value in each replication.
        """
        if self._paper is None:
            raise ElspError(f"there are no published claims in {PUBLISHED / self._key}")
        printed = {
            cell: text for cell, text in self._paper.printed("text").items() if cell[0] in values
        }
        computed = {(row, "value"): _text(value) for row, value in values.items()}
        self._claims.update(values)
        claims = _column(self._claims)
        self._save("text", _csv(claims), formatted(claims))
        spreads = {}
        if replications:
            self._claim_spreads |= {row: _central(each) for row, each in replications.items()}
            spreads = self._save_spreads("text", _column(self._claim_spreads))
        entries = compare(self._paper, "text", computed, printed, spreads)
        self._count_matches(entries)
        show("text/html", claims_html(entries), comparison_text(entries))

    def metrics(self, **values: float) -> None:
        """Save headline numbers in metrics/<key>.json, by which DVC compares experiments.

        A paper also gets `model_matches` and `fitted_matches`: how many published values match,
        among those with that evidence.

        Parameters
        ----------
        **values : float
            Each under a name that gives its unit, such as `cost_per_day`. Six digits are kept.
            NaN stands for no answer, which DVC shows as a dash.
        """
        for name, value in values.items():
            if not isinstance(value, Real) or isinstance(value, bool) or np.isinf(value):
                raise ElspError(f"the metric {name} must be a finite number, not {value!r}")
        self._metrics |= {name: json.loads(_text(each) or "null") for name, each in values.items()}
        if self._output is not None:
            text = json.dumps(self._metrics, indent=2, sort_keys=True)
            write_text(self._output / METRICS / f"{self._key}.json", f"{text}\n")

    def findings(self, name: str, prose: str) -> None:
        """Show sentences as `say` does, and save them as Markdown beside the tables.

        Parameters
        ----------
        name : str
            It names the file. The site opens an experiment's page with those named "findings".
        prose : str
            Usually an f-string, which quotes what was computed.
        """
        say(prose)
        if self._output is not None:
            path = self._output / exhibit_path(self._key, name).with_suffix(".md")
            write_text(path, f"{markdown(prose)}\n")

    def figure(self, name: str, figure: Figure) -> None:
        """Show and save a figure, as PNG and PDF.

        Parameters
        ----------
        name : str
            The exhibit, which names the files. It starts with "figure".
        figure : matplotlib.figure.Figure
            The finished drawing.
        """
        if not name.startswith("figure"):
            raise ElspError(f"a figure's name starts with 'figure', and {name!r} does not")
        if self._output is None:
            plt.show()
        else:
            self._save_figure(name, figure, self._output)
        if self._paper is not None and name in self._paper.exhibits:
            say(f"**{exhibit_label(name)}: {self._paper.exhibits[name]}.** {FIGURE_NOTE}")

    def _save_figure(self, name: str, figure: Figure, output: Path) -> None:
        """Drawing is slow, so the layout is found once, and the notebook shows the saved file."""
        picture = output / exhibit_path(self._key, name)
        with replacing(picture) as draft:
            # Without Matplotlib's version in it, the same picture is the same file.
            figure.savefig(draft, metadata={"Software": None})
        figure.set_layout_engine("none")
        exported = output / EXPORTED / self._key / f"{name}.pdf"
        # Journals refuse Matplotlib's default, Type 3 fonts. Type 42 is TrueType.
        with replacing(exported) as draft, plt.rc_context({"pdf.fonttype": 42}):
            figure.savefig(draft, metadata={"CreationDate": None})
        content = b64encode(picture.read_bytes()).decode()
        show("image/png", content, f"<Figure {name}>", width=round(figure.bbox.width))
        plt.close(figure)

    def _count_matches(self, entries: list[Entry]) -> None:
        self._compared |= {(entry.exhibit, entry.row, entry.column): entry for entry in entries}
        for evidence in ("model", "fitted"):
            cells = [entry for entry in self._compared.values() if entry.evidence == evidence]
            if cells:
                matches = sum(entry.verdict in MATCHES for entry in cells)
                self.metrics(**{f"{evidence}_matches": matches})

    def _save_spreads(self, name: str, ranges: pd.DataFrame) -> Cells:
        table = _csv(ranges)
        caption = f"{self._title(name)}: the central 95% of replications"
        self._save(name + SPREAD, table, formatted(ranges), caption)
        return parse_cells(table)

    def _save(self, name: str, table: str, readable: pd.DataFrame, caption: str = "") -> None:
        if self._output is not None:
            latex = latex_table(readable, caption or self._title(name), f"tab:{self._key}:{name}")
            write_text(self._output / exhibit_path(self._key, name), _without_formulas(table))
            write_text(self._output / EXPORTED / self._key / f"{name}.tex", latex)
            self.metrics()  # Its stage promises the file, even if the notebook states none.

    def _title(self, name: str) -> str:
        return (self._paper.exhibits if self._paper else {}).get(name) or exhibit_label(name)


def exhibit_label(name: str) -> str:
    """`table_3_2` as a reader knows it: Table 3.2."""
    return re.sub(r"(?<=\d)_(?=\d)", ".", name).replace("_", " ").capitalize()


def _central(values: Any) -> str:
    """The ends of the central 95%. Each is a value that occurred, so that counts stay whole."""
    return _text(np.quantile(values, [0.025, 0.975], method="nearest").tolist())


def _column(claims: Mapping[str, Any]) -> pd.DataFrame:
    return pd.Series(claims, dtype=object, name="value").rename_axis("claim").to_frame()


def _csv(frame: pd.DataFrame) -> str:
    return str(frame.astype(object).map(_text).to_csv(lineterminator="\n"))


def _without_formulas(table: str) -> str:
    """The CSV text with each cell guarded that a spreadsheet would run, unless it is numbers."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [cell if _NUMBERS.fullmatch(cell) else guarded(cell) for cell in row]
        for row in csv.reader(io.StringIO(table))
    )
    return text.getvalue()


def _text(value: Any) -> str:
    """Six digits hide a machine's rounding. Only counts are written without a decimal point."""
    if isinstance(value, tuple | list):
        return " ".join(map(_text, value))
    value = np.asarray(value).item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return repr(float(f"{value:.{SAVED_DIGITS}g}") + 0.0)
    return str(value)
