"""Files in and out. docs/files.md lists what is understood.

Reading goes in steps, and `reading` holds the user's options for all of them:

1. `opening` makes grids of cells (`grid`), with `decoding` for text and `workbook` and `formats`
   for xlsx.
2. `layout` finds the header and joins its rows into `headings`. `headers` says what their words
   mean, and `periods` recognises a series of weeks or months.
3. `columns` picks a column for each field, or asks.
4. `rows` tells items from headings and remarks, and `summaries` from totals.
5. `values` converts each cell, with `numerals`, `units` and `unit_columns`.
6. `remarks` warns of what the file says around the table.

The steps fill in a `table`. The words that they know are data, in `fields` and `vocabulary`.
`instance`, `timeline`, `history` and `options` take them for a problem, a schedule, a demand
history and a method's options.

Writing: `writing` replaces a file without risk to the old one, `sheets` writes CSV and xlsx, and
`solutions` saves and loads a solution, in the layout of `solution_tables` unless it is JSON.
"""
