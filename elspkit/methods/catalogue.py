"""The published methods: what each is called, what it does and whose it is."""

from elspkit.methods import sequences, two_products
from elspkit.methods.basic_period import dynamic_program, from_common_cycle, geng_vickson, rounding
from elspkit.methods.basic_period.elmaghraby import elmaghraby
from elspkit.methods.basic_period.larraneta_onieva import larraneta_onieva
from elspkit.methods.common_cycle import common_cycle
from elspkit.methods.records import Method
from elspkit.methods.segerstedt import segerstedt

PUBLISHED = {
    "common-cycle": Method(common_cycle, "every item once in each cycle", "Hanssmann (1962)"),
    "bomberger": Method(
        dynamic_program.bomberger,
        "the best multipliers with room for every item in every period",
        "Bomberger (1966)",
    ),
    "extended-basic-period": Method(
        dynamic_program.extended_basic_period,
        "the best multipliers that fit a pair of periods",
        "Elmaghraby (1978)",
    ),
    "madigan": Method(
        from_common_cycle.madigan,
        "multiples and fractions of the common cycle, one item at a time",
        "Madigan (1968)",
    ),
    "stankard-gupta": Method(
        from_common_cycle.stankard_gupta,
        "one group in every period, and other groups in turn",
        "Stankard & Gupta (1969)",
    ),
    "doll-whybark": Method(
        rounding.doll_whybark,
        "alternate between whole multipliers and the period",
        "Doll & Whybark (1973)",
    ),
    "doll-whybark-powers-of-two": Method(
        rounding.doll_whybark_powers_of_two,
        "alternate between power-of-two multipliers and the period",
        "Doll & Whybark (1973)",
    ),
    "goyal-1975": Method(
        rounding.goyal_1975, "the powers of two of least formula cost", "Goyal (1975)"
    ),
    "elmaghraby": Method(
        elmaghraby, "lower multipliers until an integer program fits them", "Elmaghraby (1978)"
    ),
    "park-yun": Method(
        from_common_cycle.park_yun,
        "double the cycle, and enumerate frequencies that fit",
        "Park & Yun (1984)",
    ),
    "larraneta-onieva": Method(
        larraneta_onieva,
        "the fewest items in every period that leave room for all",
        "Larrañeta & Onieva (1988)",
    ),
    "geng-vickson-hu": Method(
        geng_vickson.elsphu,
        "ELSPHU: round to powers of two, and adjust until they fit",
        "Geng & Vickson (1988)",
    ),
    "geng-vickson-dw": Method(
        geng_vickson.elspdw,
        "ELSPDW: iterate on powers of two, and adjust until they fit",
        "Geng & Vickson (1988)",
    ),
    "segerstedt": Method(
        segerstedt,
        "halve or double the frequency of the least balanced item",
        "Brander & Segerstedt (2009)",
    ),
    "dobson": Method(
        sequences.dobson, "spread the runs evenly, with time-varying lot sizes", "Dobson (1987)"
    ),
    "maxwell": Method(
        sequences.maxwell, "the best lots and idle times for a sequence", "Maxwell (1964)"
    ),
    "hodgson-nuttle": Method(
        sequences.hodgson_nuttle,
        "the best equal lots for a sequence, by linear programming",
        "Hodgson & Nuttle (1986)",
    ),
    "saipe": Method(
        two_products.saipe, "equal lots, n of one item to one of the other", "Saipe (1977)", 2
    ),
    "boctor": Method(two_products.boctor, "equal lots in any ratio", "Boctor (1982)", 2),
    "goyal-1984": Method(
        two_products.goyal_1984, "one longer lot, without setup times", "Goyal (1984)", 2
    ),
    "lee-danusaputro": Method(
        two_products.lee_danusaputro,
        "one longer lot, with setup times",
        "Lee & Danusaputro (1989)",
        2,
    ),
}
