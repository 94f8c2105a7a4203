"""Defaults that several layers share. The command reads them without loading NumPy."""

# Bomberger's working year, which all five sources use.
DAYS_PER_YEAR = 240
HOURS_PER_DAY = 8

# What `simulate` and its command assume.
POLICY = "fixed-cycle"
DEMAND = "normal"
VARIATION = 0.1
STRIP = "A"
CONFIDENCE = 0.95
LEAST_FILL_RATE = 0.95  # that tuning asks of every item
# A lost sale costs a year's holding, which at a carrying rate of 10% is the papers' 10% of the unit
# cost. A backorder costs b = 19 h per day, so the critical ratio b / (b + h) is 95%, the service
# level behind the papers' safety factor.
BACKORDER_FACTOR = 19
