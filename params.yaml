# A section for each notebook, which explains the values in its first code cell.
# Where other settings change a printed exhibit, the ledger reports what no longer matches.

coproduction:
  replications: 1000
  selection_replications: 16
  halvings: 200
  seed: 0

facility_cost:
  hours_1: [5, 6, 7, 8, 9, 15, 16]
  hourly_costs_1: [0, 600, 1800, 6000]
  hours_2: [6, 7, 8, 9]
  hourly_costs_2: [0, 100, 500]
  instance: "brander-segerstedt-1"
  load_options: {}
  shift_costs: [[8, 300], [16, 150], [24, 450]]
  seed: 0

grouping_simulation:
  replications: 1000
  seed: 0

part_grouping:
  instance: "bomberger-valencia"
  load_options: {}
  part_a: "2"
  part_b: "3"
  joint_setup: 0.5
  joint_rate: 0.5
  map_points: 61

review:
  trials: 150
  seed: 0

all_methods:
  instance: "bomberger"
  load_options: {}
  utilisations: [0.22, 0.44, 0.66, 0.88, 0.95, 0.99]
  random_utilisations: [0.25, 0.5, 0.8, 0.95]
  random_problems: 4
  random_items: 10
  seed: 0

best_schedule:
  instance: "bomberger"
  load_options: {}
  effort: 1
  cycle_limits: [1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 9]
  effort_at_limits: 0.3
  seed: 0

joint_production:
  instance: "bomberger-valencia"
  load_options: {}
  pairs: ["2+3", "5+6", "8+9"]
  setup_shares: [0.3, 0.5, 1.0]
  rate_shares: [0.4, 0.5, 0.75]
  family: ["8", "9", "4", "3", "2"]
  evaluations: 2500
  replications: 25
  seed: 0

own_method:
  family: "plain"
  items: 8
  utilisations: [0.6, 0.8, 0.9, 0.95]
  problems: 10
  rivals: ["segerstedt", "dobson", "geng-vickson-hu", "common-cycle"]
  instance: "bomberger"
  load_options: {}
  seed: 0

own_policy:
  instance: "bomberger"
  load_options: {}
  evaluations: 1500
  replications: 50
  mttr: 5
  failures_a_year: [2, 4]
  lighter_utilisation: 0.6
  seed: 0

tuned_policies:
  instance: "bomberger-valencia"
  load_options: {}
  pairs: ["2+3", "5+6", "8+9"]
  own_variation: 0.1
  effort: 1
  evaluations: 1500
  training_years: 120
  seeds: 3
  variations: [0.5, 1.0]
  variation_years: 32
  replications: 1000
  least_fill_rate: 0.998
  seed: 0

two_product_optimum:
  records: "data/schedules/two_product_map.jsonl.gz"
  tolerance: 0.001

variants:
  instance: "bomberger"
  load_options: {}
  pair: null
  horizons: [35, 50, 65, 80, 120, 240]
  finite_horizon: 60
  utilisations: [0.3, 0.45, 0.6, 0.75, 0.88, 0.95]
  backorder_ratios: [1, 2, 4, 8, 16, 32]
  halving_charges: [0.03, 0.1, 0.3, 1, 3, 10]
  decay_rates: [0, 0.002, 0.005, 0.01, 0.02, 0.05]
  seed: 0
