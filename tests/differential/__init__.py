"""Every claim against brute force in exact fractions. `make differential` runs thousands."""
