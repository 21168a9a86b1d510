"""The geometry of a run, worked out on first use."""

from collections.abc import Callable, Sequence
from typing import Any, overload

from .arrays import Floats


class Shapes(Sequence[Floats]):
    """The shapes of a run's hops, drawn when asked for, since the search never looks at them."""

    def __init__(self, hops: int, draw: Callable[[int], Floats]) -> None:
        self._hops, self._draw = range(hops), draw

    def __len__(self) -> int:
        return len(self._hops)

    @overload
    def __getitem__(self, hop: int) -> Floats: ...

    @overload
    def __getitem__(self, hop: slice) -> Sequence[Floats]: ...

    def __getitem__(self, hop: int | slice) -> Floats | Sequence[Floats]:
        if isinstance(hop, slice):
            return tuple(map(self._draw, self._hops[hop]))
        return self._draw(self._hops[hop])

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as a tuple of arrays, which needs no road graph to be read again."""
        return tuple, (list(self),)

    def __deepcopy__(self, memo: object) -> "Shapes":
        return self
