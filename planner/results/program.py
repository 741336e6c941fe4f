"""What the stochastic program says of its own design."""

from typing import Literal

from planner.results.stored import Stored


class Cvar(Stored):
    """The mean of the scenarios beyond `level`: an NPC, or a share of the load that goes unserved."""

    of: Literal["cost", "unserved"]
    level: float
    weight: float
    value: float


class Information(Stored):
    """Expected NPCs with perfect foresight, with one design for all scenarios, and with the mean's design.

    `vss` is `mean_value_npc` − `stochastic_npc`, and `evpi` is `stochastic_npc` − `wait_and_see_npc`.
    Where the mean's design breaks a limit in the real scenarios it has no NPC, and `vss` is None.
    """

    wait_and_see_npc: float
    stochastic_npc: float
    mean_value_npc: float | None
    mean_value_design: dict[str, int] | None
    vss: float | None
    evpi: float


class Program(Stored):
    """The stochastic program's own objective and bound, before the design is replayed in the simulator.

    With CVaR of cost, `npc` is the weighted sum of `expected_npc` and the CVaR. `proven` says that the `gap`
    between `npc` and `lower_bound` is within the one asked for. `simplifications` name the keys of the
    case that the program linearises or leaves out.
    """

    npc: float
    lower_bound: float
    gap: float | None = None
    proven: bool = True
    solver: Literal["greedy passes", "HiGHS subproblems", "extensive form"] | None = None
    cuts: int = 0
    scenarios: int | None = None
    day_probabilities: tuple[float, ...] = ()
    expected_npc: float | None = None
    unserved_fraction: float | None = None
    cvar: Cvar | None = None
    information: Information | None = None
    simplifications: tuple[str, ...] = ()
