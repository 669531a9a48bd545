"""What everything else stands on: arrays, time, errors, and the means to write kernels."""
