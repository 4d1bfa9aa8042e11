"""One module a solver. Each peer has `solve(graph, stopwatch) -> Tours | None`."""
