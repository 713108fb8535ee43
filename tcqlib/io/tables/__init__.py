"""Project tables. `reader` calls the stages in order."""
