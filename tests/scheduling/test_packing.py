from itertools import combinations, product

import numpy as np
import pytest

from elspkit.scheduling.packing import pack, worst_overlap

SLOTS = 24


def packs_by_brute_force(frequencies, slots):
    """With whole lengths and periods, whole offsets are enough. Try them all."""
    options = [
        [
            sum(
                1 << (offset + turn + k) % SLOTS
                for turn in range(0, SLOTS, SLOTS // f)
                for k in range(n)
            )
            for offset in range(SLOTS // f)
        ]
        for f, n in zip(frequencies.tolist(), slots.tolist(), strict=True)
    ]
    busy = frequencies @ slots
    return any(
        np.bitwise_or.reduce(masks).item().bit_count() == busy
        for masks in product(options[0][:1], *options[1:])
    )


@pytest.mark.parametrize("levels", [(1, 2, 4), (1, 2, 3, 4, 6)], ids=["nested", "mixed"])
def test_packing_agrees_with_brute_force(levels):
    random, outcomes = np.random.default_rng(1), []
    while len(outcomes) < 150:
        frequencies, slots = random.choice(levels, 4), random.integers(1, 5, 4)
        if not 14 <= frequencies @ slots <= SLOTS:
            continue
        offsets, settled = pack(frequencies, slots / SLOTS)
        outcomes.append(offsets is not None)
        assert settled
        assert outcomes[-1] == packs_by_brute_force(frequencies, slots)
        if offsets is not None:
            runs = sorted(
                ((offset + turn / f) % 1, n / SLOTS)
                for offset, f, n in zip(offsets, frequencies, slots, strict=True)
                for turn in range(f)
            )
            starts, lengths = np.array(runs).T
            assert (np.diff(starts, append=starts[0] + 1) >= lengths - 1e-8).all()
    assert 15 < sum(outcomes) < 135


def test_a_search_that_gives_up_does_not_claim_that_there_is_no_packing():
    lengths = np.random.default_rng(0).uniform(1, 2, 40)
    frequencies = np.array([4] + [1] * 39)
    assert pack(frequencies, lengths / (frequencies @ lengths)) == (None, False)


@pytest.mark.parametrize("seed", range(20))
def test_the_longest_runs_give_the_worst_overlap_of_all_pairs(seed):
    random = np.random.default_rng(seed)
    counts, lengths = random.integers(2, 7, 12), 1.5 * random.random(12)
    pairs = combinations(range(12), 2)
    overlaps = [lengths[i] + lengths[j] - np.gcd(counts[i], counts[j]) for i, j in pairs]
    assert worst_overlap(counts, lengths, np.gcd) == max(0, *overlaps)
