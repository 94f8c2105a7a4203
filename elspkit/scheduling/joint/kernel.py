"""The best times for a cyclic sequence with joint runs, by a primal-dual interior-point method.

The members of a joint run start together, so most start with stock in hand, and the zero-switch
rule of `elspkit.scheduling.timing` cannot fix the lots. Time is measured here in cycles. The
unknowns are each item's opening stock y_i, each run's length u_k and start t_k, and the number of
cycles per day, f. All constraints are linear in them:

    runs do not overlap:    t_next - t_k - u_k - f s_next >= 0,
    no member is short:     x_ik = y_i + sum(cover_ij u_j for j < k) - t_k >= 0,
    output meets demand:    sum(cover_ik u_k) = 1.

With the symbols of `kinds`, the cost per day is

    f sum(A_k) + (sum(c_k u_k^2) + sum(h_i d_i cover_ik u_k x_ik)) / f.

The last sum is not convex, so Newton's matrix leaves it out, and the optimum is local. The steps
are Mehrotra's predictor and corrector, and every iterate is feasible. This is compiled because the
search times tens of thousands of sequences. It calls no BLAS, so every processor takes
the same steps.
"""

from typing import Any

import numpy as np

from elspkit.base.compiling import compiled, helper

_MOST_STEPS = 300
# One inequality. For a member's stock, `run` is k and `carrying` is h_i d_i cover_ik.
_CONSTRAINT = np.dtype(
    [(name, np.float64) for name in ("slack", "dual", "slack_step", "dual_step", "aim", "carrying")]
    + [(name, np.int64) for name in ("run", "first_term", "end_term")]
)
_TERM = np.dtype([("unknown", np.int64), ("coefficient", np.float64)])


@helper
def _factor(matrix: Any) -> None:
    """L D L' in place: D L' above the diagonal, and L below. Most of L is zero, and is skipped."""
    for k in range(len(matrix)):
        for i in range(k + 1, len(matrix)):
            matrix[i, k] = ratio = matrix[k, i] / matrix[k, k] if matrix[k, i] else 0.0
            if ratio:
                _subtract(matrix[i, i:], ratio, matrix[k, i:])


@helper
def _solve(factors: Any, vector: Any) -> None:
    for k in range(len(vector)):
        vector[k] /= factors[k, k]
        _subtract(vector[k + 1 :], vector[k], factors[k, k + 1 :])
    for k in range(len(vector) - 1, 0, -1):
        _subtract(vector[:k], vector[k], factors[k, :k])


@helper
def _subtract(vector: Any, factor: float, other: Any) -> None:
    for j in range(len(vector)):
        vector[j] -= factor * other[j]


@helper
def _put(row: Any, terms: Any, unknown: int, coefficient: float) -> None:
    terms[row.end_term].unknown, terms[row.end_term].coefficient = unknown, coefficient
    row.end_term += 1


@helper
def _value(row: Any, terms: Any, vector: Any) -> float:
    total = 0.0
    for j in range(row.first_term, row.end_term):
        total += terms[j].coefficient * vector[terms[j].unknown]
    return total


@helper
def _add(row: Any, terms: Any, factor: float, vector: Any) -> None:
    for j in range(row.first_term, row.end_term):
        vector[terms[j].unknown] += factor * terms[j].coefficient


@helper
def _positions(covers: Any) -> tuple[int, int, int, int]:
    """The unknowns are y, u, the balances' multipliers, t and f. Where each but y begins."""
    runs, items = covers.shape
    return items, items + runs, 2 * items + runs, 2 * (items + runs)


@helper
def _start(runs: Any, covers: Any, point: Any) -> float:
    """Equal lots with the idle time spread evenly. Return their least holding cost per day."""
    u, _, t, f = _positions(covers)
    money, days, holding, spare = 0.0, 0.0, 0.0, 1.0
    for k in range(len(runs)):
        money += runs[k].setup_cost
        days += runs[k].setup_time
        spare -= runs[k].length
        holding += runs[k].slope * runs[k].length * runs[k].length
        point[u + k] = runs[k].length
    point[f] = min(np.sqrt(holding / money), 0.8 * spare / days)
    idle = (spare - point[f] * days) / len(runs)
    for k in range(1, len(runs)):
        point[t + k] = point[t + k - 1] + point[u + k - 1] + idle + point[f] * runs[k].setup_time
    return holding / point[f]


@helper
def _constrain(runs: Any, covers: Any, items: Any, rows: Any, terms: Any, point: Any) -> None:
    """Write the inequalities with their slacks, and raise the opening stocks until all hold."""
    u, _, t, f = _positions(covers)
    count = len(runs)
    for k in range(count):
        after = (k + 1) % count
        _put(rows[k], terms, t + after, 1.0)
        _put(rows[k], terms, t + k, -1.0)
        _put(rows[k], terms, u + k, -1.0)
        _put(rows[k], terms, f, -runs[after].setup_time)
        _put(rows[count + k], terms, u + k, 1.0)
    _put(rows[2 * count], terms, f, 1.0)
    at = 2 * count + 1
    for i in range(len(items)):
        first, point[i] = at, -1.0
        for k in range(count):
            if covers[k, i] > 0:
                _put(rows[at], terms, i, 1.0)
                _put(rows[at], terms, t + k, -1.0)
                for earlier in range(first, at):
                    _put(rows[at], terms, u + rows[earlier].run, covers[rows[earlier].run, i])
                rows[at].run, rows[at].carrying = k, items[i].day_of_stock * covers[k, i]
                point[i] += max(0.02 - _value(rows[at], terms, point), 0.0)
                at += 1
    for at in range(len(rows)):
        # The last run is followed by the first, one cycle later.
        rows[at].slack = _value(rows[at], terms, point) + (at == count - 1)


@helper
def _linearise(
    runs: Any, covers: Any, items: Any, rows: Any, terms: Any, point: Any, system: Any
) -> float:
    """Return the cost per day. Fill `system` with Newton's matrix, and then the gradient."""
    u, balance, t, f = _positions(covers)
    system.fill(0.0)
    gradient, cycle, money, holding = system[f + 1], 1 / point[f], 0.0, 0.0
    for k in range(len(runs)):
        length, slope = point[u + k], runs[k].slope * cycle
        money, holding = money + runs[k].setup_cost, holding + slope * length * length
        gradient[u + k] = 2 * slope * length
        system[u + k, u + k], system[u + k, f] = 2 * slope, -2 * slope * length * cycle
        for i in range(len(items)):
            system[u + k, balance + i] = covers[k, i] * items[i].balanced
    system[f, f] = 2 * holding * cycle * cycle
    for i in range(len(items)):
        system[balance + i, balance + i] = items[i].balanced - 1
    for row in rows:
        if row.carrying:
            holding += row.carrying * cycle * point[u + row.run] * row.slack
            gradient[u + row.run] += row.carrying * cycle * row.slack
            _add(row, terms, row.carrying * cycle * point[u + row.run], gradient)
        for j in range(row.first_term, row.end_term):
            _add(row, terms, row.dual / row.slack * terms[j].coefficient, system[terms[j].unknown])
    gradient[f] += money - holding * cycle
    # Shifting all times changes nothing, so the first start is held in place.
    system[t, t] *= 2
    return money * point[f] + holding


@helper
def _direction(rows: Any, terms: Any, system: Any, step: Any) -> float:
    """Newton's step towards slack * dual = aim. Return the share of it that stays feasible."""
    for j in range(len(step)):
        step[j] = -system[len(step), j]
    for row in rows:
        _add(row, terms, row.aim / row.slack, step)
    _solve(system, step)
    reach = 1.0
    for row in rows:
        row.slack_step = _value(row, terms, step)
        row.dual_step = (row.aim - row.dual * row.slack_step) / row.slack - row.dual
        fall = -min(row.slack_step / row.slack, row.dual_step / row.dual)
        if reach * fall > 0.98:
            reach = 0.98 / fall
    return reach


@compiled
def time_runs(
    runs: Any, covers: Any, items: Any, to_beat: float, accuracy: float
) -> tuple[float, float, Any, Any]:
    """The cost per day, f, and each run's t and u. It gives up once `to_beat` is out of reach.

    `runs` and `items` are the records of `timing`, and `covers` has a row per run.
    """
    u, balance, t, f = _positions(covers)
    count = 2 * len(runs) + 1
    for cover in covers.ravel():
        count += cover > 0
    width = len(runs) + 3
    rows: Any = np.zeros(count, _CONSTRAINT)
    terms = np.empty(count * width, _TERM)
    point, step, system = np.zeros(f + 1), np.zeros(f + 1), np.zeros((f + 2, f + 1))
    for at in range(count):
        rows[at].first_term = rows[at].end_term = at * width
    gap = _start(runs, covers, point)
    _constrain(runs, covers, items, rows, terms, point)
    for row in rows:
        row.dual = gap / (count * row.slack)
    # The duality gap measures what is left to gain only once the first duals are forgotten.
    cost, first_duals = np.inf, 1.0
    for steps in range(_MOST_STEPS + 1):
        before, cost = cost, _linearise(runs, covers, items, rows, terms, point, system)
        settled = gap + abs(before - cost) < accuracy * cost
        if settled or steps == _MOST_STEPS or not cost * (1 - first_duals / 2) - gap < to_beat:
            break
        _factor(system[: f + 1])
        for row in rows:
            row.aim = 0.0
        reach = _direction(rows, terms, system, step)
        # A gap that closes before the cost has settled would stall the steps at the boundary.
        least = max(accuracy * cost / 2, min(abs(before - cost), gap) / 10)
        centre = max((1 - reach) * (1 - reach) * gap, least) / count
        for row in rows:
            row.aim = centre - reach * row.slack_step * row.dual_step
        reach = _direction(rows, terms, system, step)
        if not np.isfinite(step[f]):
            break
        _subtract(point, -reach, step)
        first_duals, gap = first_duals * (1 - reach), 0.0
        for row in rows:
            row.slack += reach * row.slack_step
            row.dual += reach * row.dual_step
            gap += row.slack * row.dual
    return cost, point[f], point[t:f], point[u:balance]
