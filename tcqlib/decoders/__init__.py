"""From a choice of modes to start times. Kernels take arrays and return arrays."""
