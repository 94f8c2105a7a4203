# `elspkit reproduce` starts the stages in this order, as many at a time as there are cores.
# A stage fails if it imports a module or reads a file that is not among its `deps`. The reader
# in elspkit/files is the exception: `elspkit reproduce` tracks it for the stages that read a file.
# DVC cannot join lists, so each notebook's `deps` repeat the core, up to elspkit/variants.
# Outputs are committed to git, so DVC neither caches them nor deletes them before a run.
stages:
  simulation_paper:
    foreach: [coproduction, grouping_simulation]
    do:
      cmd: python -m elspkit.pipeline run notebooks/papers/${item}.ipynb
      params: ["${item}"]
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/simulation,
        "notebooks/papers/${item}.ipynb", notebooks/papers/reconstruction.py, data/instances,
        data/published/coproduction, data/published/grouping_simulation,
      ]
      outs: &exhibits
        - results/${item}: &kept {cache: false, persist: true}
        - figures/${item}: *kept
        - build/export/${item}: *kept
        - build/notebooks/${item}.ipynb: *kept

  paper:
    foreach: [review, facility_cost, part_grouping]
    do:
      cmd: python -m elspkit.pipeline run notebooks/papers/${item}.ipynb
      params: ["${item}"]
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, "notebooks/papers/${item}.ipynb",
        "notebooks/papers/${item}", data/instances, "data/published/${item}",
      ]
      outs: *exhibits

  ledger:
    cmd: python -m elspkit.pipeline ledger
    params: [facility_cost, part_grouping, coproduction, grouping_simulation, review]
    deps: [
      requirements.lock, elspkit/_layout.py, elspkit/files/sheets.py, elspkit/files/writing.py,
      elspkit/pipeline, elspkit/replication, data/published, results/facility_cost,
      results/part_grouping, results/coproduction, results/grouping_simulation, results/review,
    ]
    outs:
      - results/ledger.csv: *kept
      - docs/replication.md: *kept

  simulation_experiment:
    foreach: [tuned_policies, joint_production, own_policy]
    do:
      cmd: python -m elspkit.pipeline run notebooks/experiments/${item}.ipynb
      params: ["${item}"]
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/simulation,
        "notebooks/experiments/${item}.ipynb", notebooks/experiments/policy_bound,
        notebooks/experiments/contest.py, data/instances, data/published/coproduction,
      ]
      outs: *exhibits

  experiment:
    foreach: [best_schedule, all_methods, variants, two_product_optimum]
    do:
      cmd: python -m elspkit.pipeline run notebooks/experiments/${item}.ipynb
      params: ["${item}"]
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/interference,
        "notebooks/experiments/${item}.ipynb", data/instances, data/schedules,
      ]
      outs: *exhibits

  simulation_lesson:
    foreach: [lesson_5_random_demand]
    do:
      cmd: python -m elspkit.pipeline run notebooks/course/solutions/${item}.ipynb
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/simulation,
        elspkit/course, "notebooks/course/solutions/${item}.ipynb",
      ]
      outs: &executed
        - build/notebooks/${item}.ipynb: *kept

  lesson:
    foreach:
      - lesson_4_varying_lots
      - lesson_6_changing_the_model
      - lesson_3_basic_periods
      - lesson_2_common_cycle
      - lesson_1_epq
    do:
      cmd: python -m elspkit.pipeline run notebooks/course/solutions/${item}.ipynb
      deps: [
        requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
        elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
        elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
        elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
        elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
        elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
        elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
        elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/benchmark,
        elspkit/course, elspkit/interference, "notebooks/course/solutions/${item}.ipynb",
      ]
      outs: *executed

  tutorial:
    cmd: python -m elspkit.pipeline run notebooks/tutorial.ipynb
    deps: [
      requirements.lock, elspkit/__init__.py, elspkit/_checks.py, elspkit/_claim.py,
      elspkit/_cores.py, elspkit/_defaults.py, elspkit/_doll_whybark.py, elspkit/_groups.py,
      elspkit/_layout.py, elspkit/_progress.py, elspkit/_record.py, elspkit/_stock_path.py,
      elspkit/bounds.py, elspkit/costs.py, elspkit/datasets.py, elspkit/errors.py,
      elspkit/problem.py, elspkit/rules.py, elspkit/saving.py, elspkit/schedule.py,
      elspkit/solution.py, elspkit/files/__init__.py, elspkit/files/sheets.py,
      elspkit/files/writing.py, elspkit/instances, elspkit/methods, elspkit/plots,
      elspkit/replication, elspkit/scheduling, elspkit/variants, elspkit/simulation,
      notebooks/tutorial.ipynb,
    ]
    outs:
      - build/notebooks/tutorial.ipynb: *kept
