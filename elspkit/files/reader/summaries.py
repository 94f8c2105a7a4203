"""Recognise totals and averages. Only a row whose label and numbers both say so is one."""

from collections.abc import Sequence

import numpy as np

from elspkit.base.checks import Floats, Integers
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.units import words

# A row that nothing labels, and that is not at an end, must add up more exactly.
_ROUNDING, _EXACT = 0.03, 1e-3


def is_summary_label(text: str) -> bool:
    """Whether a name has a word such as "total", or is just one such as "max"."""
    found = set(words(text)) - known.SUMMARY_FILLERS - {"/"}
    return bool(found & known.SUMMARIES) or (len(found) == 1 and found <= known.SUMMARIES_ALONE)


def find_summaries(
    numbers: Floats, labels: Sequence[str], groups: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The rows that are summaries, and those that may be.

    `numbers` has a row for each, with the demand first and NaN for a gap. The rows of a group stand
    between the same headings or empty rows.
    """
    labelled = np.array([is_summary_label(label) for label in labels], dtype=bool)
    plain, values = np.flatnonzero(~labelled), np.nan_to_num(numbers[~labelled])
    group = (np.asarray(groups) + labelled.cumsum())[plain]  # A labelled row ends a group too.
    found: list[int] = []
    doubtful = plain[_unlabelled_summaries(values)].tolist()
    for row in np.flatnonzero(labelled).tolist():
        above, below = np.split(np.arange(len(plain)), [plain.searchsorted(row)])
        blocks = [above[group[above] == group[above[-1:]]], above]
        blocks += [below[group[below] == group[below[:1]]], below]
        # The total of one row repeats it, as a twin item does.
        fewest = 1 if labelled.sum() > 1 or not len(below) else 2
        parts = (values[block] for block in blocks if len(block) >= fewest)
        agrees = any(_summarises(numbers[row], labels[row], part) for part in parts)
        (found if agrees or np.isnan(numbers[row]).all() else doubtful).append(row)
    return found, sorted(doubtful)


def _summarises(row: Floats, label: str, block: Floats) -> bool:
    found, total, mean = set(words(label)), block.sum(axis=0), block.mean(axis=0)
    if found & known.EXTREMES:
        return _agrees(row, [block.min(axis=0)]) or _agrees(row, [block.max(axis=0)])
    if found & known.MEANS:
        return _agrees(row, [mean])
    # A row of totals often has the means of rates and costs.
    return _agrees(row[:1], [total[:1]]) and _agrees(row, [total, mean])


def _unlabelled_summaries(values: Floats) -> Integers:
    """The sums of their neighbours, and a first or last row that is the others' sum or mean."""
    is_one = _adds_up_the_next(values) | _adds_up_the_next(values[::-1])[::-1]
    for end in (0, -1):
        rest = ~is_one
        if rest.sum() < 3 or not rest[end]:
            continue
        rest[end] = False
        others = values[rest]
        is_a_twin = (values[end] == others).all(axis=1).any()
        figures = [others.sum(axis=0)]
        if not _agrees(others.max(axis=0), [others.min(axis=0)]):
            figures.append(others.mean(axis=0))
        is_one[end] = _agrees(values[end], figures) and not is_a_twin
    return np.flatnonzero(is_one)


def _adds_up_the_next(values: Floats) -> np.ndarray:
    """Whether each row is the sum of two or more that follow it, in every column."""
    rows, sums = np.arange(len(values)), values.cumsum(axis=0)
    last = sums[:, 0].searchsorted(sums[:, 0] + values[:, 0] * (1 - _EXACT)).clip(max=len(rows) - 1)
    return (last > rows + 1) & np.isclose(sums[last] - sums, values, _EXACT, 0).all(axis=1)


def _agrees(row: Floats, figures: Sequence[Floats]) -> bool:
    """Whether each of the row's numbers is one of its column's figures, perhaps rounded."""
    last_digit = np.select([row == 0, row % 1 == 0, row.round(1) == row], [0, 1, 0.1], 0)
    slack = np.maximum(_ROUNDING * np.abs(row), last_digit / 2)
    return bool(((np.abs(row - figures) <= slack).any(axis=0) | np.isnan(row)).all())
