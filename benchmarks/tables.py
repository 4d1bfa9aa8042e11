"""Markdown tables."""

from collections.abc import Iterable, Sequence


def row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table(header: Sequence[str], rows: Iterable[Iterable[object]] = ()) -> str:
    return "\n".join([row(header), "|" + "---|" * len(header), *map(row, rows)])


def percent(share: float | None) -> str:
    return "none" if share is None else f"{round(share, 4) + 0.0:.2%}"
