"""The designs that a search may choose from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from models.system import Battery, Generator, Strategy, System
from models.timeline import Ints

Design = tuple[int, ...]  # the count of each component, then the strategy


@dataclass(frozen=True, eq=False, kw_only=True)
class Space:
    """Counts from `low` to `high`, with one type of battery and of generator at most, and a strategy."""

    system: System
    low: Ints
    high: Ints
    strategies: tuple[Strategy, ...]

    @cached_property
    def rivals(self) -> list[list[int]]:
        """The columns of each group of types that exclude one another."""
        return [self.system.columns(kind) for kind in (Battery, Generator)]

    def narrowed(self, *, low: Ints | None = None, high: Ints | None = None) -> "Space":
        return replace(self, low=self.low if low is None else low, high=self.high if high is None else high)

    def by_types(self) -> Iterator["Space"]:
        """Yield a space for each choice of a battery type and a generator type."""
        choices: list[list[int] | list[None]] = []
        for columns in self.rivals:
            required = [column for column in columns if self.low[column]]
            choices.append(required or [column for column in columns if self.high[column]] or [None])
        for chosen in product(*choices):
            high = self.high.copy()
            high[[column for columns in self.rivals for column in columns if column not in chosen]] = 0
            yield self.narrowed(high=high)

    def design(self, counts: list[int] | Ints, strategy: Strategy | None = None) -> Design:
        """Return the design of these counts. Where the strategy can make no difference, it is the first."""
        stores, generates = (any(counts[column] for column in columns) for columns in self.rivals)
        matters = self.system.grid or (stores and generates)
        return (*map(int, counts), int(strategy if matters and strategy is not None else self.strategies[0]))

    def designs(self, counts: list[int] | Ints) -> list[Design]:
        """Return the distinct designs of these counts, one for each strategy that matters."""
        return list(dict.fromkeys(self.design(counts, strategy) for strategy in self.strategies))

    def named(self, design: Design) -> dict[str, int]:
        return {
            part.name: int(count) for part, count in zip(self.system.components, design[:-1], strict=True)
        }

    @property
    def size(self) -> float:
        """About how many designs there are."""
        return len(self.strategies) * sum(
            float(np.prod(part.high - part.low + 1.0)) for part in self.by_types()
        )
