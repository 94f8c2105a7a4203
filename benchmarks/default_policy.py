"""How good the untuned default policy is: `python benchmarks/default_policy.py`."""

import elspkit
from elspkit.benchmark import seeded_problem
from elspkit.simulation import FixedCycle, simulate, summary, tune

BOMBERGER = elspkit.load("bomberger")
PLANTS = {
    "Bomberger at 22%": BOMBERGER.at_utilisation(0.22),
    "Bomberger at 60%": BOMBERGER.at_utilisation(0.6),
    "Bomberger at 88%": BOMBERGER,
    "Bomberger at 97%": BOMBERGER.at_utilisation(0.97),
    "five random items": seeded_problem("plain", 5),
    "`brander-segerstedt-2`": elspkit.load("brander-segerstedt-2"),
    "`brander-segerstedt-1`, with runs 4 to 8 days apart": elspkit.load("brander-segerstedt-1"),
}

if __name__ == "__main__":
    print(
        "| plant | above its schedule's cost | worst item's fill rate | saved by tuning "
        "| at a variation of 1, saved on two days of safety stock |"
    )
    print("| --- | --- | --- | --- | --- |")
    for name, plant in PLANTS.items():
        tuning = tune(plant, "fixed-cycle", progress=False).summary()
        untuned, steady = tuning.loc["start"], FixedCycle().timetable(plant).schedule.cost
        rivals = {"default": FixedCycle(), "two days": FixedCycle(safety=2)}
        noisy = simulate(plant, rivals, variation=1, replications=1000, progress=False)
        figures = [
            untuned["total"] / (plant.days_per_year * steady) - 1,
            untuned["least_item_fill_rate"],
            tuning["saving"]["tuned"],
            summary(noisy, baseline="two days")["saving"]["default"],
        ]
        print(f"| {name} | {' | '.join(f'{each:z.1%}' for each in figures)} |")
