"""The unknowns of the search's programme, and linear expressions in them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from elspkit.base.checks import Floats, Integers

# Columns and their coefficients, each one for all rows or an array with one a row.
Term = tuple[Any, Any]


class Spline(NamedTuple):
    """A piecewise linear function, whose values at the `knots` are the unknowns from `first` on."""

    knots: Integers
    first: int

    def terms(self, where: Any, factor: Any = 1.0) -> list[Term]:
        """`factor` times the function at these places. It goes on straight beyond its ends."""
        piece = (np.searchsorted(self.knots, where, "right") - 1).clip(0, len(self.knots) - 2)
        part = (where - self.knots[piece]) / (self.knots[piece + 1] - self.knots[piece])
        return [(self.first + piece, factor * (1 - part)), (self.first + piece + 1, factor * part)]

    def at(self, where: Any, point: Floats) -> Floats:
        (left, left_weight), (right, right_weight) = self.terms(where)
        return point[left] * left_weight + point[right] * right_weight


class Unknowns:
    """Hands out the columns of the programme."""

    def __init__(self) -> None:
        self.count = 0
        self.splines: list[Spline] = []

    def number(self) -> int:
        self.count += 1
        return self.count - 1

    def spline(self, knots: Integers) -> Spline:
        self.splines.append(Spline(knots, self.count))
        self.count += len(knots)
        return self.splines[-1]

    def rows(self, terms: Sequence[Term]) -> sparse.csr_array:
        """The sum of the terms, as the rows of a matrix."""
        spread = np.broadcast_arrays(*(np.atleast_1d(part) for term in terms for part in term))
        columns, values = np.column_stack(spread[::2]), np.column_stack(spread[1::2])
        starts = np.arange(len(columns) + 1) * len(terms)
        matrix = sparse.csr_array(
            (values.ravel().astype(float), columns.ravel(), starts), (len(columns), self.count)
        )
        matrix.sum_duplicates()
        matrix.data[np.abs(matrix.data) < 1e-12] = 0
        matrix.eliminate_zeros()
        return matrix

    def differences(self) -> sparse.csr_array:
        """A row for the change from each knot to the next."""
        left = np.concatenate(
            [each.first + np.arange(len(each.knots) - 1) for each in self.splines]
        )
        return self.rows([(left, -1), (left + 1, 1)])


def worst_in_groups(values: Floats, groups: Integers) -> Integers:
    """The position of the least value of each group, where that is below zero."""
    below = np.flatnonzero(values < -1e-7)
    order = below[np.argsort(values[below], kind="stable")]
    return order[np.unique(groups[order], return_index=True)[1]]
