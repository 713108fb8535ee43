"""Complete fronts without a solver: a decision diagram, and the elimination of events."""
