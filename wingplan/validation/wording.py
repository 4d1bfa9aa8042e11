"""Putting paths and users' values into messages."""

import json
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

ROOT = "mission"
MOST_SHOWN = 60
MOST_COMPARED = 200


def child(path: str, key: Any) -> str:
    """The path of a field or an item, such as `targets[2].x`."""
    parent = "" if path == ROOT else path
    if isinstance(key, str) and key.isidentifier() and len(key) <= MOST_SHOWN:
        return f"{parent}.{key}" if parent else key
    return f"{parent}[{shown(key)}]"


def shown(value: Any) -> str:
    """A value as short, printable text."""
    if isinstance(value, str):
        text = json.dumps(value[:MOST_SHOWN], ensure_ascii=False)
        text = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
        return text if len(value) <= MOST_SHOWN else f'{text[:-1]}..."'
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number this large"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else f"a {type(value).__name__}"


def closest(word: Any, choices: Collection[str]) -> str | None:
    """The choice that `word` is most likely a slip for."""
    if not isinstance(word, str) or len(choices) > MOST_COMPARED or len(word) > MOST_SHOWN:
        return None
    folded, word = {choice.casefold(): choice for choice in choices}, word.strip().casefold()
    longer = [choice for choice in folded if len(word) > 2 and choice.startswith(word)]
    matches = [word] if word in folded else longer or get_close_matches(word, folded, 1, 0.65)
    return folded[matches[0]] if matches else None
