"""A second implementation of the reconstruction: plain Python, and the adopted points alone.

It shares no code with the module. It integrates stock by trapezoids, where the module charges
each unit until the next morning, and it works out its own levels.
"""

import math

PARTNER = {1: 2, 2: 1, 4: 5, 5: 4, 7: 8, 8: 7}


class Year:
    def __init__(self, problem, rule, strips, cycles, opening, demand):
        self.d, self.p = problem.demand_rate.tolist(), problem.production_rate.tolist()
        self.problem, self.cuts, self.demand = problem, rule != "fransoo", demand.tolist()
        own = [self.levels(i, cycles[str(i + 1)], self.p[i]) for i in range(10)]
        self.ss, self.smax = zip(*own, strict=True)
        self.top, self.joint_smax = {}, {}
        for letter, i in zip(strips, (1, 4, 7), strict=True):
            cycle = cycles[f"{i + 1}+{i + 2}"]
            for k in (i, i + 1) if letter != "N" else ():
                middle = (self.ss[k] + self.smax[k]) / 2
                tops = [self.ss[k], self.smax[k] if i == 7 else middle, 3 * middle, self.smax[k]]
                self.top[k] = tops["ABCD".index(max(set(strips) - {"N"}))]
                self.joint_smax[k] = self.levels(i, cycle, self.p[i] / 2)[1]
        self.stock, self.time = [float(units) for units in opening], 0.0
        self.setup = self.holding = self.lost_sales = 0.0

    def levels(self, i, cycle, rate):
        days = cycle * (1 - self.d[i] / rate)
        ss = 1.65 * 0.1 * self.d[i] * math.sqrt(days)
        return ss, ss + days * self.d[i]

    def costs(self):
        self.sell()
        resting = ()
        while self.time < len(self.demand):
            before = self.stock.copy()
            run_out = {
                i: (before[i] - self.ss[i]) / self.d[i] - self.problem.setup_time[i]
                for i in range(10)
            }
            i = min((i for i in run_out if i not in resting), key=run_out.get)
            joint = i in self.top and before[PARTNER[i]] <= self.top[PARTNER[i]]
            members = [i, PARTNER[i]] if joint else [i]
            self.setup += self.problem.setup_cost[members].mean()
            self.work({}, self.time + self.problem.setup_time[members].mean())
            if joint:
                self.joint_run(members, before)
            else:
                del run_out[i]
                self.single_run(i, before[i], min(run_out.values()))
            resting = members if joint else ()
        return self.setup, self.holding, self.lost_sales

    def single_run(self, i, before, others_last):
        needed = max(self.smax[i] - before, 0) / self.p[i]
        allowed = max(others_last, 0.5) if self.cuts else math.inf
        self.work({i: self.p[i]}, self.time + min(needed, allowed))
        if needed <= allowed:
            self.stock[i] = max(self.smax[i], before)

    def joint_run(self, members, before):
        rates = {i: self.p[i] / 2 for i in members}
        while self.time < len(self.demand):
            full = self.time + min((self.joint_smax[i] - self.stock[i]) / rates[i] for i in members)
            morning = math.floor(self.time) + 1
            self.work(rates, min(full, morning))
            newly_out = any(self.stock[i] == 0 < before[i] for i in range(10) if i not in members)
            if full <= morning or (self.cuts and newly_out):
                return

    def work(self, rates, end):
        while self.time < min(end, len(self.demand)):
            until = min(end, math.floor(self.time) + 1)
            days = until - self.time
            for i, start in enumerate(self.stock):
                self.stock[i] += rates.get(i, 0) * days
                self.holding += self.problem.holding_cost[i] * days * (start + self.stock[i]) / 2
            self.time = until
            if until % 1 == 0 and until < len(self.demand):
                self.sell()

    def sell(self):
        for i, wanted in enumerate(self.demand[int(self.time)]):
            sold = min(wanted, self.stock[i])
            self.stock[i] -= sold
            self.lost_sales += 240 * self.problem.holding_cost[i] * (wanted - sold)
