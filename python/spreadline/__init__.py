"""An event-driven pairs-trading simulator that tells you whether an edge is real.

>>> import spreadline as sl
>>> sl.run("covid").summary["trade_count"]
2

Each command is a function here, with the same numbers. `help(sl.run)` lists their options.
"""

from spreadline import testing
from spreadline._cli import main
from spreadline._native import VERSION as __version__
from spreadline._native import Context, Position
from spreadline.actors import Actor, Selector
from spreadline.commands import (
    audit,
    compare,
    control,
    fetch,
    paper,
    read_prices,
    run,
    scenario,
    screen,
    status,
    study,
    sweep,
)
from spreadline.errors import (
    ActorError,
    CallError,
    FileError,
    PricesError,
    ProviderError,
    RunError,
    ScenarioError,
    SpreadlineError,
    SpreadlineWarning,
)
from spreadline.events import (
    Bar,
    Entry,
    Fill,
    Formation,
    Hedge,
    Increase,
    Leg,
    Legs,
    Mark,
    Order,
    Side,
    Spread,
    SpreadPosition,
    Trade,
)
from spreadline.result import Result
from spreadline.stats import Adf, EngleGranger, Johansen, adf, engle_granger, half_life, johansen

__all__ = [
    "Actor",
    "ActorError",
    "Adf",
    "Bar",
    "CallError",
    "Context",
    "EngleGranger",
    "Entry",
    "FileError",
    "Fill",
    "Formation",
    "Hedge",
    "Increase",
    "Johansen",
    "Leg",
    "Legs",
    "Mark",
    "Order",
    "Position",
    "PricesError",
    "ProviderError",
    "Result",
    "RunError",
    "ScenarioError",
    "Selector",
    "Side",
    "Spread",
    "SpreadPosition",
    "SpreadlineError",
    "SpreadlineWarning",
    "Trade",
    "__version__",
    "adf",
    "audit",
    "compare",
    "control",
    "engle_granger",
    "fetch",
    "half_life",
    "johansen",
    "main",
    "paper",
    "read_prices",
    "run",
    "scenario",
    "screen",
    "status",
    "study",
    "sweep",
    "testing",
]
