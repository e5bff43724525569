"""What an actor's handlers are given. All of it is immutable, and may be kept."""

import datetime as dt
import math
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from spreadline._native import Position


class Side(str, Enum):
    """A side of the spread. It equals its name in the tables: "long" or "short"."""

    LONG = "long"
    """Buy Y and sell β times as much X: gains when the spread rises."""
    SHORT = "short"
    """The reverse."""

    @property
    def sign(self) -> int:
        """1 for long, −1 for short."""
        return 1 if self is Side.LONG else -1

    def __str__(self) -> str:
        return self.value


class Legs(NamedTuple):
    """One number for each leg of the pair."""

    y: float
    x: float


class Bar(NamedTuple):
    """Both legs' prices on one day, or on one part of it.

    `stamp` is a date, or for a bar shorter than a day, its start with the exchange's offset.
    `open` is None if the prices have no opens.
    """

    stamp: dt.date
    close: Legs
    open: Legs | None

    @property
    def date(self) -> dt.date:
        """The date at the exchange."""
        return self.stamp.date() if isinstance(self.stamp, dt.datetime) else self.stamp

    @property
    def time(self) -> dt.time | None:
        """When the bar starts on the exchange's clock. A daily bar has no time."""
        return self.stamp.time() if isinstance(self.stamp, dt.datetime) else None

    @property
    def logs(self) -> Legs:
        """The natural logarithms of the closes, on which every hedge is estimated."""
        return Legs(math.log(self.close.y), math.log(self.close.x))


class Hedge(NamedTuple):
    """Measures the spread: u = y − alpha − beta × x on log prices, and z = (u − mean) / sigma."""

    alpha: float
    beta: float
    mean: float = 0.0
    sigma: float = 1.0


class Formation(NamedTuple):
    """The fit made before trading. `half_life` is in bars, or None if nothing reverts."""

    hedge: Hedge
    half_life: float | None = None


class Spread(NamedTuple):
    """A bar's closes under that bar's hedge: the spread in log points, and its z-score."""

    value: float
    z: float


class Entry(NamedTuple):
    """The signal's wish to enter, which a guard may refuse and the sizer sizes."""

    side: Side
    reason: str


class Increase(NamedTuple):
    """A wish to bring the position to a larger `size`, which a guard may refuse."""

    size: float


class Order(NamedTuple):
    """An order to enter or increase, which the risk actor may refuse. Sales are negative."""

    action: str
    dollars: Legs
    reason: str


class Leg(NamedTuple):
    """One leg of a spread, with the shares that this spread holds; negative is short.

    `weight` is its part of X. The absolute weights add up to 1.
    """

    symbol: str
    shares: float
    weight: float = 0.0


class SpreadPosition(NamedTuple):
    """One spread's open position, with what its legs are worth at their last closes.

    `scale` is the account's that its shares reflect: an earlier one, until a rescale is filled.
    """

    pair: tuple[str, str]
    position: "Position"
    values: Legs
    scale: float
    is_carried: bool


class Fill(NamedTuple):
    """An executed order. Sales are negative.

    `action` is "enter long", "enter short" or "exit". A change's is "increase", "reduce",
    "rehedge" or "rescale".
    """

    action: str
    shares: Legs
    prices: Legs
    commission: float
    slippage: float


class Trade(NamedTuple):
    """A closed position. `days` counts the bars from fill to fill, and `notional` is Y's dollars.

    `opened_at` and `closed_at` are None for daily bars. `notional` and `shares` are the entry's,
    and the profit and the costs cover every fill.
    """

    opened: dt.date
    closed: dt.date
    opened_at: dt.datetime | None
    closed_at: dt.datetime | None
    side: Side
    net_pnl: float
    gross_pnl: float
    costs: float
    reason: str
    days: int
    notional: float
    beta: float
    entry_z: float
    exit_z: float
    shares: Legs
    entry_prices: Legs
    exit_prices: Legs


class Mark(NamedTuple):
    """The account at a close, after the bar's fills. `position` is the side held, if any."""

    equity: float
    cash: float
    position: Side | None
