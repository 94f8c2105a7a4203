"""Random changes to a timed sequence: of a few neighbours, or of all the runs of some kinds."""

from random import Random

from elspkit.scheduling.joint.kinds import Kinds
from elspkit.scheduling.joint.timing import Timed
from elspkit.scheduling.searching import Order


def neighbour(kinds: Kinds, timed: Timed, random: Random) -> Order:
    """A nearby sequence. It may be the same one, or one that cannot meet demand."""
    if random.random() < 0.55:
        return _edited(kinds, timed.sequence, random)
    middles = (timed.starts + timed.lengths / 2).tolist()
    runs, offset = list(zip(middles, timed.sequence, strict=True)), random.random()
    kind, move = random.choice(sorted(set(timed.sequence))), random.random()
    family = kinds.families[kind]
    if move < 0.4:  # Slide a whole family along the cycle.
        runs = [(time + offset * (each in family), each) for time, each in runs]
    else:  # Space a kind or its family evenly, perhaps with one run more or less.
        family = family if move > 0.8 else (kind,)
        count = max(sum(each in family for each in timed.sequence) + random.randint(-1, 1), 1)
        pattern = _pattern(kinds, family, count, random)
        runs = [run for run in runs if run[1] not in family]
        runs += [((k + offset) / len(pattern), each) for k, each in enumerate(pattern)]
    return tuple(each for _, each in sorted((time % 1, each) for time, each in runs))


def _edited(kinds: Kinds, sequence: Order, random: Random) -> Order:
    first, way, move = random.randrange(len(sequence)), random.choice((1, -1)), random.random()
    order = [*sequence[first:], *sequence[:first]][::way]
    places = min(1 + int(random.expovariate(0.5)), len(order) - 1)
    if move < 0.45:
        order.insert(places, order.pop(0))
    elif move < 0.65:
        order[0], order[places] = order[places], order[0]
    elif move < 0.75:
        order[: places + 2] = order[2 : places + 2] + order[:2]
    elif move < 0.86:
        del order[0]
    else:  # Add a run, or change one to another kind of its family.
        kind = random.choice(kinds.families[order[0] if move > 0.95 else random.choice(order)])
        order[: move > 0.95] = [kind]
    return tuple(order[::way])


def _pattern(kinds: Kinds, family: Order, count: int, random: Random) -> list[int]:
    """About `count` runs of a family, made apart or as far as possible jointly."""
    if len(family) == 1:
        return [*family] * count
    shares = kinds.time_shares(family[-1:] if random.random() < 0.8 else ())
    used = [kind for kind in family if shares[kind]]
    drawn = used + random.choices(used, [random.random() for _ in used], k=count - len(used))
    counts = {kind: drawn.count(kind) for kind in used}
    runs = [((k + 0.5) / times, kind) for kind, times in counts.items() for k in range(times)]
    return [kind for _, kind in sorted(runs)]
