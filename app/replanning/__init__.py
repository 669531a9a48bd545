"""A new plan from an old one. `basis` settles what stays and what is open; `merge` joins that with a new solve."""
