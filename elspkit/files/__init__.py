"""Files in and out. docs/files.md lists what is understood.

Reading: `grid` turns a file into cells, `headers` and `table` find the table among them, `units`
and `numerals` say what a cell means, and `instance` and `timeline` make a problem or a schedule.
`options` reads a method's options, with their columns and changeover matrices.

Writing: `writing` replaces a file without risk to the old one, `sheets` writes CSV and xlsx, and
`solutions` saves and loads a solution, in the layout of `solution_tables` unless it is JSON.
"""
