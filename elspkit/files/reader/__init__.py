"""The steps that read a user's table. What is not understood is asked about, and never guessed.

1. `opening` makes grids of cells (`grid`): with `decoding` for text, and `workbook`,
   `workbook_limits` and `formats` for xlsx.
   `ranges` crops them to the cells that the user names.
2. `layout` finds the header and joins its rows into `headings`. `headers` says what their words
   mean, `symbols` keeps letters such as h apart from units, and `periods` recognises a series of
   weeks or months.
3. `columns` picks a column for each field, and `names` the one that names the items.
4. `rows` tells items from headings and remarks, `summaries` from totals, and `retired` from
   those that are no longer made.
5. `values` converts each cell, with `numerals`, `units` and `unit_columns`.
6. `remarks` asks about what the file says around the table.

The steps fill in a `table`, under the user's `options`. They gather their
`questions` into one error, with `answers` to paste. The words that they know are
data, in `fields` and `vocabulary`. `read_items` in `elspkit.files.instance` calls them in order.
"""
