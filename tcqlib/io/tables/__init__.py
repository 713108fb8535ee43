"""Project tables. `reader.read` calls the stages in order; each returns what it found."""
