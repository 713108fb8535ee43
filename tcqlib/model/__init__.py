"""Projects, schedules, fronts and the checker."""
