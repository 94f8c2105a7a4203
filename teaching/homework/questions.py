"""The right answers on a student's plant, and the results of the usual slips.

Each question is a method, which returns what is expected of each variable. The right values come
from the library, and the solutions in homework.ipynb from formulas, so each checks the other.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import stats

import elspkit
from elspkit import bounds, costs
from elspkit.base.checks import Floats
from teaching.homework.expected import CheapSequence, Value

_FULL_DAY = 8  # hours


@dataclass(frozen=True)
class Figures:
    """The numbers in the questions. The handout takes them from here."""

    days_per_year: int = 240
    setup_factor: float = 10
    most_runs: int = 40
    percent_above_bound: float = 2
    variation: float = 0.3
    replications: int = 100
    short_hours: float = 4
    long_hours: float = 16
    backorder_ratio: float = 2


@dataclass
class Questions:
    plant: elspkit.Problem
    period: float
    opening_runs: list[str]
    seed: int
    figures: Figures

    def epq(self) -> dict[str, Value]:
        cycles, idle = bounds.independent_cycles(self.plant), 1 - self.plant.load
        lots = cycles * self.plant.demand_rate
        slips = {
            "took the EOQ, without the factor 1 - d/p": lots * np.sqrt(idle),
            "gave the cycle in days, and not the lot": cycles,
            "gave the peak stock, and not the lot": lots * idle,
            "left out the factor 2 under the root": lots / np.sqrt(2),
            "put the factor 1 - d/p outside the root": lots / np.sqrt(idle),
        }
        return {"lots": Value(lots, slips, in_units=True)}

    def lower_bound(self) -> dict[str, Value]:
        plant, bound = self.plant, bounds.independent_bound(self.plant)
        as_eoq = np.sqrt(2 * plant.setup_cost * plant.holding_cost * plant.demand_rate).sum()
        cycles = bounds.independent_cycles(plant)
        eoq_cycles = cycles * np.sqrt(1 - plant.load)
        at_eoq = (plant.setup_cost / eoq_cycles + costs.holding_slopes(plant) * eoq_cycles).sum()
        eoq_slip = "took the EOQ's cycles, without the factor 1 - d/p"
        slips = {
            eoq_slip: at_eoq,
            "took the EOQ's cost, without the factor 1 - d/p": as_eoq,
            "counted the setups or the holding, and not both": bound / 2,
            "took the peak stock for the mean stock, which is half of it": bound * np.sqrt(2),
            "gave the cost of the common cycle": costs.formula_cost(plant),
        }
        # The cost is flat around the best cycles. The number of setups tells wrong ones apart.
        year = self.figures.days_per_year
        setups = (year / cycles).sum()
        setup_slips = {
            eoq_slip: (year / eoq_cycles).sum(),
            "gave the setups per day, and not per year": setups / year,
        }
        return {"lower_bound": Value(bound, slips), "yearly_setups": Value(setups, setup_slips)}

    def common_cycle(self) -> dict[str, Value]:
        plant, cost = self.plant, costs.formula_cost(self.plant)
        slow = plant.replace(setup_time=self.figures.setup_factor * plant.setup_time)
        shortest = costs.formula_cost(plant, 1, costs.shortest_cycle(plant))
        slips = {
            "costed the shortest cycle that fits, where a longer one is cheaper": shortest,
            "gave the cost of a whole cycle, and not of a day": cost * costs.best_cycle(plant),
            "gave the cost of the independent solution": bounds.independent_bound(plant),
            "counted the setups or the holding, and not both": cost / 2,
        }
        return {
            "rotation_cycle": _best_cycle(plant),
            "rotation_cost": Value(cost, slips),
            "slow_setup_cycle": _best_cycle(slow),
        }

    def powers_of_two(self) -> dict[str, Value]:
        plant, powers = self.plant, 2.0 ** np.arange(10)
        rungs = self.period * powers[:, None]
        daily = plant.setup_cost / rungs + costs.holding_slopes(plant) * rungs
        best, ratios = powers[daily.argmin(axis=0)], bounds.independent_cycles(plant) / self.period

        def power(rounded: Floats) -> Floats:
            return 2 ** rounded.clip(0)

        nearest = powers[np.abs(powers[:, None] - ratios).argmin(axis=0)]
        as_eoq = power(np.log2(ratios * np.sqrt(1 - plant.load)).round())
        wrong = {
            "took the nearest cycle in days, which is not always the cheapest": nearest,
            "started from the EOQ's cycles, without the factor 1 - d/p": as_eoq,
            "always rounded down": power(np.floor(np.log2(ratios))),
            "always rounded up": power(np.ceil(np.log2(ratios))),
            "rounded to a whole number, and not to a power of two": ratios.round().clip(1),
        }
        slips = wrong | {
            "gave the exponents, and not the multipliers": np.log2(best),
            "gave the cycles in days, and not the multipliers": best * self.period,
        }
        retuned = costs.formula_cost(plant, 1 / best, costs.economic_cycle(plant, 1 / best))
        cost_slips = {
            "retuned the basic period, which was to stay as it is": retuned,
            "gave the lower bound": bounds.independent_bound(plant),
        }
        cost = daily.min(axis=0).sum()
        for slip, multipliers in wrong.items():
            cost_slips[slip] = costs.formula_cost(plant, 1 / multipliers, self.period)
        return {"multipliers": Value(best, slips), "power_cost": Value(cost, cost_slips)}

    def sequence(self) -> dict[str, CheapSequence]:
        limit = (1 + self.figures.percent_above_bound / 100) * bounds.independent_bound(self.plant)
        return {"sequence": CheapSequence(self.plant, self.opening_runs, limit)}

    def safety_stock(self) -> dict[str, Value]:
        daily, z = self.figures.variation * self.plant.demand_rate, stats.norm.ppf(0.95)
        spread = daily * np.sqrt(self.period)
        slips = {
            "took z for two tails, though only high demand empties the shelf": 1.96 * spread,
            "added the days' standard deviations, and not their variances": z * daily * self.period,
            "protected one day only": z * daily,
            "took the probability for z": 0.95 * spread,
            "took the standard deviation for the variance": z * np.sqrt(daily * self.period),
            "included the mean demand": z * spread + self.plant.demand_rate * self.period,
        }
        from_tables = [1.64 * spread, 1.65 * spread]
        return {"safety_stocks": Value(z * spread, slips, from_tables, in_units=True)}

    @cached_property
    def yearly_costs(self) -> Floats:
        """A row for each of the two rules, and a column for each replication."""
        runs = elspkit.simulate(
            self.plant,
            ["emq", "fransoo"],
            replications=self.figures.replications,
            warm_up=0,
            variation=self.figures.variation,
            seed=self.seed,
            threads=1,
            progress=False,
        )
        return runs.cost.sum(["component", "item"]).values

    def simulation(self) -> dict[str, Value]:
        emq, fransoo = self.yearly_costs
        low, high = stats.ttest_rel(emq, fransoo).confidence_interval(0.95)
        mean, half, n = (low + high) / 2, (high - low) / 2, len(emq)
        error, t = stats.sem(emq - fransoo), stats.t.ppf(0.975, n - 1)
        mean_slips = {
            "took fransoo minus emq": -mean,
            "gave the difference per day, and not per year": mean / self.figures.days_per_year,
        }
        unpaired = np.hypot(stats.sem(emq), stats.sem(fransoo))
        welch = np.ptp(stats.ttest_ind(emq, fransoo, equal_var=False).confidence_interval()) / 2
        pairing = "though both rules met the same demand"
        slips = {
            f"left the years unpaired, {pairing}": t * unpaired,
            f"took Welch's unpaired interval, {pairing}": welch,
            "gave one standard error": error,
            "took a 90% interval": stats.t.ppf(0.95, n - 1) * error,
            "gave the whole width": 2 * half,
            "gave the spread of single years, without dividing by the root of n": half * np.sqrt(n),
            "divided by n, and not by its root": half / np.sqrt(n),
        }
        variants = [
            factor * stats.sem(emq - fransoo, ddof=ddof)
            for factor, ddof in product((t, 1.96, 2), (0, 1))
        ]
        return {
            "mean_difference": Value(mean, mean_slips),
            "half_width": Value(half, slips, variants),
        }

    def short_day(self) -> dict[str, Value]:
        def cycle(hours: float) -> Value:
            plant, share = self.plant, hours / _FULL_DAY
            rates, setups = plant.production_rate * share, plant.setup_time / share
            forgetful = {
                "forgot that a setup now takes another share of a day": (
                    plant.replace(production_rate=rates)
                ),
                "forgot that the production rate per day changes with the hours": (
                    plant.replace(setup_time=setups)
                ),
            }
            changed = plant.replace(production_rate=rates, setup_time=setups)
            return _best_cycle(changed, {s: costs.best_cycle(p) for s, p in forgetful.items()})

        return {
            "short_day_cycle": cycle(self.figures.short_hours),
            "long_day_cycle": cycle(self.figures.long_hours),
        }

    def backorders(self) -> dict[str, Value]:
        ratio, cost = self.figures.backorder_ratio, costs.formula_cost(self.plant)
        kept, penalty = ratio / (1 + ratio), ratio * self.plant.holding_cost
        slips = {
            "scaled the cost by b / (h + b), and not by the root of it": cost * kept,
            "kept the old cycle, though a longer one now pays": cost * (1 + kept) / 2,
            "swapped h and b": cost * np.sqrt(1 - kept),
            "gave the cost without backorders": cost,
        }
        right = elspkit.solve(self.plant, "backorder-cycle", backorder_cost=penalty).cost
        return {"cost_with_backorders": Value(right, slips)}


def _best_cycle(plant: elspkit.Problem, more_slips: dict[str, float] | None = None) -> Value:
    economic, shortest = costs.economic_cycle(plant), costs.shortest_cycle(plant)
    as_eoq = np.sqrt(2 * plant.setup_cost.sum() / (plant.holding_cost @ plant.demand_rate))
    slips = {
        "ignored the setup times, which do not fit into this cycle": economic,
        "took the shortest cycle that fits, where a longer one is cheaper": shortest,
        "took the mean of the items' own cycles": bounds.independent_cycles(plant).mean(),
        "left the factor 1 - d/p out of the holding cost": as_eoq,
    }
    return Value(costs.best_cycle(plant), slips | (more_slips or {}))
