"""Recognise rows that are sums or averages of other rows, by their labels and by their numbers."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import Enum, IntEnum

import numpy as np

from elspkit._checks import Floats
from elspkit.files.reader import vocabulary as known
from elspkit.files.reader.units import words

# Sums are rounded a little, and averages more.
_SUM_ROUNDING, _MEAN_ROUNDING, _LABELLED_ROUNDING = 1e-3, 5e-3, 2e-2
_VARIES = 1.05
# Subtotals are found first, then the totals of what is left.
_LEVELS = 4
# Among more rows than this, one will now and then add up its neighbours by chance.
_FEW_ROWS = 50


class Label(Enum):
    """Whether a name has a word such as "total": not at all, among others, or nothing else."""

    NONE, AMONG_OTHERS, ALSO_A_NAME, ONLY = range(4)


class _Verdict(IntEnum):
    ITEM, DOUBTFUL, SUMMARY = range(3)


def label_of(text: str) -> Label:
    found = {word for word in words(text) if word != "/"}
    if len(found) == 1 and found <= known.SUMMARIES_OR_NAMES:
        return Label.ALSO_A_NAME
    summaries = known.SUMMARIES | known.SUMMARIES_OR_NAMES
    if found & summaries and found <= summaries | known.SUMMARY_FILLERS:
        return Label.ONLY
    return Label.AMONG_OTHERS if found & known.SUMMARIES else Label.NONE


def find_summaries(
    numbers: Floats, labels: Sequence[Label], named: Sequence[bool], groups: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The rows that are summaries, and those that are taken as items but may be summaries.

    `numbers` has a row for each, with the demand first and NaN for a gap. Rows of a group stand
    between the same headings or empty rows.
    """
    whole = np.array(named) & ~np.isnan(numbers).any(axis=1)
    found = {
        row
        for row, label in enumerate(labels)
        if label is Label.ONLY or (label is not Label.NONE and not whole[row])
    }
    verdicts: dict[int, _Verdict] = {}
    for _ in range(_LEVELS):
        rest = [row for row in range(len(labels)) if row not in found]
        may_be_parts = [row for row in rest if named[row] and labels[row] is not Label.ALSO_A_NAME]
        parts = _Parts(numbers, may_be_parts, groups, sorted(found))
        parts.has_bare_totals = any(labels[row] is Label.NONE for row in found)
        both = {row: parts.judge(row, labels[row], whole[row]) for row in rest}
        adrift = sum(loose is _Verdict.SUMMARY for _, loose in both.values())
        trusted = len(rest) <= _FEW_ROWS or adrift >= max(3, len(rest) / 100)
        verdicts = {
            row: max(firm, loose if trusted else _Verdict(max(0, loose - 1)))
            for row, (firm, loose) in both.items()
        }
        if not (new := {row for row in rest if verdicts[row] is _Verdict.SUMMARY}):
            break
        found |= new
    return sorted(found), [row for row in verdicts if verdicts[row] is _Verdict.DOUBTFUL]


class _Parts:
    """The rows that a summary may be made of. A block is a slice of them."""

    def __init__(self, numbers: Floats, rows: list[int], groups: Sequence[int], found: list[int]):
        self.numbers, self.rows = numbers, rows
        self.values = np.nan_to_num(numbers[rows])
        self.sums = np.vstack([np.zeros(numbers.shape[1]), self.values.cumsum(axis=0)])
        self.demands = self.sums[:, 0].tolist()
        self.groups = [groups[row] + bisect_left(found, row) for row in rows]
        self.has_bare_totals = False

    def judge(self, row: int, label: Label, whole: bool) -> tuple[_Verdict, _Verdict]:
        """By the blocks that end with their group or have a label to show for it; and by others."""
        own, suspect = self.numbers[row], label is not Label.NONE
        firm, loose = _Verdict.DOUBTFUL if suspect else _Verdict.ITEM, _Verdict.ITEM
        for start, stop, closes in dict.fromkeys(self._blocks(row, float(own[0]))):
            verdict = self._compare(own, start, stop, closes, label, whole)
            if closes or suspect or not whole or row == 0:
                firm = max(firm, verdict)
            else:
                loose = max(loose, verdict)
        return firm, loose

    def _blocks(self, row: int, demand: float) -> Iterator[tuple[int, int, bool]]:
        """Where a block starts and stops, and whether it is all of a group that ends at the row."""
        above, below = bisect_left(self.rows, row), bisect_left(self.rows, row + 1)
        if above:
            group = self.groups[above - 1]
            ends = below == len(self.rows) or self.groups[below] != group
            yield bisect_left(self.groups, group), above, ends
            yield 0, above, below == len(self.rows)
        if below < len(self.rows):
            yield below, bisect_left(self.groups, self.groups[below] + 1), False
            yield below, len(self.rows), False
        if demand > 0:
            # The rows just above, and those just below, whose demands come nearest to this one.
            start = bisect_left(self.demands, self.demands[above] - demand * (1 + _SUM_ROUNDING))
            stop = bisect_left(self.demands, self.demands[below] + demand * (1 - _SUM_ROUNDING))
            yield from [(start, above, False)] if above - start > 1 else []
            yield from [(below, stop, False)] if below + 1 < stop <= len(self.rows) else []

    def _compare(
        self, own: Floats, start: int, stop: int, closes: bool, label: Label, whole: bool
    ) -> _Verdict:
        count, labelled, block = stop - start, label is not Label.NONE, self.values[start:stop]
        if label is Label.ALSO_A_NAME and own[0] in (block[:, 0].min(), block[:, 0].max()):
            return _Verdict.SUMMARY
        rounding = _LABELLED_ROUNDING if labelled else _MEAN_ROUNDING
        demand = self.demands[stop] - self.demands[start]
        if min(abs(own[0] - demand), abs(own[0] - demand / count)) > rounding * own[0]:
            return _Verdict.ITEM
        total = self.sums[stop] - self.sums[start]
        summed = (abs(own - total) <= _SUM_ROUNDING * own) & (own > 0)
        averaged = abs(own - total / count) <= rounding * own
        agrees = bool((summed | averaged | np.isnan(own)).all() and not np.isnan(own).all())
        if count == 1:
            # The total of a group of one repeats it.
            is_total = agrees and closes and (labelled or self.has_bare_totals)
            return _Verdict.SUMMARY if is_total else _Verdict.ITEM
        if not (agrees or summed[0] or labelled):
            return _Verdict.ITEM
        # That a row has the mean of a column in which all are alike tells nothing.
        varies = block.max(axis=0) > _VARIES * block.min(axis=0)
        telling = summed | (averaged & varies)
        if label is Label.ALSO_A_NAME or (labelled and telling[0]):
            return _Verdict.SUMMARY
        if agrees and not whole and telling.any():
            return _Verdict.SUMMARY
        if (agrees and telling.sum() > 2) or summed.sum() > 3:
            by_chance = _in_step(block[:, varies], summed[0]) and not (summed & ~varies).any()
            return _Verdict.DOUBTFUL if by_chance else _Verdict.SUMMARY
        doubtful = summed.sum() > 2 or (closes and (count > 2 or summed.sum() > 1))
        return _Verdict.DOUBTFUL if summed[0] and doubtful else _Verdict.ITEM


def _in_step(block: Floats, from_zero: bool) -> bool:
    """Made-up items often go 1, 2, 3 in every column, so that one is the sum or mean of others."""
    steps = block if from_zero else block - block[0]
    return block.shape[1] > 1 and np.linalg.matrix_rank(steps, 1e-9 * block.max()) == 1
