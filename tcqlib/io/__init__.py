"""Project tables and saved fronts."""
