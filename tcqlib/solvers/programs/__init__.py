"""Models for HiGHS, CP-SAT and SCIP behind one interface, and the questions put to them."""
