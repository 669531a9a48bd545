"""The searches that go past the paper. All but the one for less waiting are simulated annealing."""
