# `elspkit reproduce` starts the stages in this order, as many at a time as there are cores.
# A stage fails if its notebook imports a module or reads a file that is not among its `deps`.
# Results are committed to git, so DVC neither caches them nor deletes them before a run.
stages:
  paper:
    foreach: [review, facility_cost, part_grouping]
    do:
      cmd: python -m elspkit.pipeline run notebooks/papers/${item}.ipynb
      params: ["${item}"]
      deps: [requirements.lock, elspkit, "notebooks/papers/${item}.ipynb",
        "notebooks/papers/${item}", data/instances, "data/published/${item}"]
      outs: &exhibits
        - results/${item}: &kept {cache: false, persist: true}
        - figures/${item}: *kept
        - build/export/${item}: *kept
        - build/notebooks/${item}.ipynb: *kept
      metrics: &metrics
        - metrics/${item}.json: *kept

  simulation_paper:
    foreach: [grouping_simulation, coproduction]
    do:
      cmd: python -m elspkit.pipeline run notebooks/papers/${item}.ipynb
      params: ["${item}"]
      deps: [requirements.lock, elspkit, "notebooks/papers/${item}.ipynb",
        notebooks/papers/reconstruction.py, data/instances, data/published/coproduction,
        data/published/grouping_simulation]
      outs: *exhibits
      metrics: *metrics

  ledger:
    cmd: python -m elspkit.pipeline ledger
    params: [facility_cost, part_grouping, coproduction, grouping_simulation, review]
    deps: [requirements.lock, elspkit, data/published, results/facility_cost,
      results/part_grouping, results/coproduction, results/grouping_simulation, results/review]
    outs:
      - results/ledger.csv: *kept
      - docs/replication.md: *kept

  simulation_experiment:
    foreach: [tuned_policies, own_policy, joint_production]
    do:
      cmd: python -m elspkit.pipeline run notebooks/experiments/${item}.ipynb
      params: ["${item}"]
      deps: [requirements.lock, elspkit, "notebooks/experiments/${item}.ipynb",
        notebooks/experiments/policy_bound, data/instances, data/published/coproduction]
      outs: *exhibits
      metrics: *metrics

  experiment:
    foreach: [best_schedule, all_methods, variants, own_method, two_product_optimum]
    do:
      cmd: python -m elspkit.pipeline run notebooks/experiments/${item}.ipynb
      params: ["${item}"]
      deps: [requirements.lock, elspkit, "notebooks/experiments/${item}.ipynb", data/instances,
        data/schedules]
      outs: *exhibits
      metrics: *metrics

  lesson:
    foreach: [lesson_5_random_demand, lesson_4_varying_lots, lesson_6_changing_the_model,
      lesson_3_basic_periods, lesson_2_common_cycle, lesson_1_epq]
    do:
      cmd: python -m elspkit.pipeline run notebooks/course/solutions/${item}.ipynb
      deps: [requirements.lock, elspkit, "notebooks/course/solutions/${item}.ipynb"]
      outs:
        - build/notebooks/${item}.ipynb: *kept

  tutorial:
    cmd: python -m elspkit.pipeline run notebooks/tutorial.ipynb
    deps: [requirements.lock, elspkit, notebooks/tutorial.ipynb]
    outs:
      - build/notebooks/tutorial.ipynb: *kept

plots:
  - figures/coproduction/figure_strips.png
  - figures/grouping_simulation/figure_costs.png
  - figures/review/figure_make_or_buy.png
  - figures/facility_cost/figure_hours.png
  - figures/part_grouping/figure_scheduled_sweeps.png
  - figures/part_grouping/figure_own_pair.png
  - figures/tuned_policies/figure_map.png
  - figures/joint_production/figure_shares.png
  - figures/own_policy/figure_breakdowns.png
  - figures/own_method/figure_gaps.png
  - figures/best_schedule/figure_schedule.png
  - results/best_schedule/cost_by_cycle.csv:
      x: cycle (days)
      y: cost
      title: Cost per day by the length of the cycle
  - figures/all_methods/figure_by_utilisation.png
  - figures/variants/figure_slower_rates.png
  - figures/two_product_optimum/figure_gaps.png
