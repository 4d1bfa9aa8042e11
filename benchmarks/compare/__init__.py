"""Wingplan against other open solvers, on the same missions at equal time."""
