"""The papers' heuristics, on pymoo: one file per algorithm, one encoding per problem shape."""
