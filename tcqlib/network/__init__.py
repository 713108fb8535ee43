"""What solvers hold: the project as tasks and arcs in small integers, and ways to shrink it."""
