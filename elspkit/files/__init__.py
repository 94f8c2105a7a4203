"""Files in and out. docs/files.md lists what is understood.

Reading: `instance`, `timeline` and `history` make a problem, a schedule and a demand history, and
`matrix` a changeover matrix. All use the steps in `reader`.

Writing: `writing` replaces a file without risk to the old one, `sheets` writes CSV and xlsx, and
`solutions` saves and loads a solution, in the layout of `solution_tables` unless it is JSON.
"""
