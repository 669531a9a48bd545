"""A new plan from an old one.

`events` checks a request, and makes a `basis` of what stays and what is open. `merge` joins that with a new solve.
"""
