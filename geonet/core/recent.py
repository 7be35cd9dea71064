"""Results kept in memory, so that the scenarios of a study share them."""

from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """The values that were last used, while their sizes together are within `room`."""

    def __init__(self, room: int, size_of: Callable[[Value], int] = lambda _: 1) -> None:
        self._room, self._size_of = room, size_of
        self._values: dict[str, Value] = {}  # the longest unused first

    def get(self, key: str, build: Callable[[], Value]) -> Value:
        """The value under `key`, built if it is not kept."""
        value = self._values[key] = self._values.pop(key) if key in self._values else build()
        while sum(map(self._size_of, self._values.values())) > self._room:
            del self._values[next(iter(self._values))]
        return value
