"""Defaults that several layers share. The command reads them without loading NumPy."""

# Bomberger's working year, which all five sources use.
DAYS_PER_YEAR = 240
HOURS_PER_DAY = 8

# What `simulate` and its command assume.
RULE = "fransoo"
DEMAND = "normal"
VARIATION = 0.1
STRIP = "A"
CONFIDENCE = 0.95
