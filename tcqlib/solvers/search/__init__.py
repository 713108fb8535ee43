"""The anytime search: many short runs of simulated annealing that share one archive.

A *chain* anneals one plan towards one random goal. A *round* runs chains side by side, and then
adds their *harvests* to the *pool* of non-dominated plans. `tuning` holds every tuned number.
"""
