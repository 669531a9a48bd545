"""The kernels of simulated annealing, and the arrays that they work on."""
