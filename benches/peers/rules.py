"""The paper's strategy in plain Python, for the peers to trade."""

import math
from collections import deque
from dataclasses import dataclass

CAPITAL = 100_000.0
COST = 0.002
ENTRY, EXIT = 2.15, 0.5
RISK, MAX_EXPOSURE, VOLATILITY_WINDOW = 0.005, 0.25, 64
WARM_UP = VOLATILITY_WINDOW + 1


@dataclass(frozen=True)
class Hedge:
    """The static hedge, as `spreadline run --json` gives it under `formation`."""

    alpha: float
    beta: float
    equilibrium: float
    sigma: float


@dataclass(frozen=True)
class Replayed:
    """What a peer made of one replay, and the seconds that its days took."""

    seconds: float
    net_pnl: float
    trade_count: int


class Gauge:
    """Measures z, and the share of equity to put into Y, in constant time a day."""

    def __init__(self, hedge: Hedge) -> None:
        self.hedge = hedge
        self.z = math.nan
        self.exposure = math.nan
        self.changes: deque[float] = deque()
        self.sum = self.squares = 0.0

    def see(self, y: float, x: float) -> None:
        """Takes a day's closes."""
        hedge, n = self.hedge, VOLATILITY_WINDOW
        if len(self.changes) == n:
            volatility = math.sqrt((self.squares - self.sum**2 / n) / (n - 1))
            self.exposure = min(RISK / (hedge.sigma * volatility), MAX_EXPOSURE)
            oldest = self.changes.popleft()
            self.sum -= oldest
            self.squares -= oldest**2
        spread = math.log(y) - hedge.alpha - hedge.beta * math.log(x)
        z = (spread - hedge.equilibrium) / hedge.sigma
        if not math.isnan(self.z):
            self.changes.append(z - self.z)
            self.sum += z - self.z
            self.squares += (z - self.z) ** 2
        self.z = z


class Rules:
    """Decides a day at a time, over `days` days of which the first are the warm-up."""

    def __init__(self, hedge: Hedge, days: int) -> None:
        self.gauge = Gauge(hedge)
        self.days_left = days
        self.holding = False
        self.trade_count = 0

    def decide(self, y: float, x: float) -> tuple[float, float] | None:
        """Each leg's shares for a dollar of equity, zero to close, or None to do nothing."""
        gauge = self.gauge
        gauge.see(y, x)
        self.days_left -= 1
        if self.holding and (abs(gauge.z) < EXIT or self.days_left == 0):
            self.holding = False
            return 0.0, 0.0
        if self.holding or self.days_left <= 0 or math.isnan(gauge.exposure):
            return None
        if abs(gauge.z) <= ENTRY:
            return None
        self.holding = True
        self.trade_count += 1
        dollars = -math.copysign(gauge.exposure, gauge.z)
        return dollars / y, -gauge.hedge.beta * dollars / x
