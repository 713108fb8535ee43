"""How the heuristics write a plan as a row of numbers: one way for each kind of project."""
