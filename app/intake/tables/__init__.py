"""Tables, in CSV or a workbook, as the JSON-like values that the rest of `intake` checks.

`table` takes a file through the steps: its `sheet`, the header, the columns' fields, and the rows that count.
"""
