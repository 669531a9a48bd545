"""Read tables, in CSV or a workbook, as the JSON-like values that the rest of `intake` checks.

`lines`, `lists` and `preview` are the ways in. Each has `table` take the file through `sheets/`, and the first two then
read its `rows/`. All of them look words and numbers up in `spelling/`.
"""
