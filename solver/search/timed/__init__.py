"""The search for windows in which the schedule counts too: due times, the makespan, or a previous plan."""
