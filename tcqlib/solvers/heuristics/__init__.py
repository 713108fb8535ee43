"""What every heuristic runs on, whether a paper's or a user's: `Problem`, and its budget."""
