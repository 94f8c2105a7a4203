"""Files in and out. docs/files.md and docs/saving.md describe them.

A user's data: `instance`, `run_table` and `history` make a problem, a schedule and a demand
history, and `matrix` a changeover matrix. All use the steps in `reader`.

Saved solutions: `solutions` saves and loads one. `record` has its plain values, which
`solution_tables` lays out and `saved_tables` reads back. `saved_schedules` rebuilds the schedules,
and `claims` judges what else the file says.
"""
