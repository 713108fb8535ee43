"""An anytime Pareto local search, compiled and on all cores."""
