"""A survey's lane, as the stages after laying it see it: one more target."""

from typing import Any

from wingplan.model.mission import Position, Target


class Lane(Target):
    """A straight line, to be flown whole in either direction. Its position is its start."""

    survey: str
    start: Position
    end: Position
    altitude_m: float | None = None  # None: the vehicle's own

    @staticmethod
    def between(start: Position, end: Position, **fields: Any) -> "Lane":
        # A copy takes pydantic a fraction of the time that filling in the defaults does.
        given = {"requires": [], **vars(start), "start": start, "end": end, **fields}
        return _BLANK.model_copy(update=given)


_BLANK = Lane(id="lane", survey="", start=Position(), end=Position())
