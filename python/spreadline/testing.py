"""A test kit for actors: feed one a few prices, and assert on what it did.

>>> import spreadline as sl
>>> sl.testing.Rig().z_scores([0.0, 2.5, 1.0, 0.2]).signals
[(1, 'enter short'), (3, 'exit')]
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from spreadline import _native
from spreadline._kinds import Kind, class_of
from spreadline._request import encode
from spreadline.errors import CallError, PricesError
from spreadline.events import Fill, Formation, Hedge, Mark, Spread, Trade

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Played", "Rig", "synthetic_pair"]


class Played:
    """What happened on a `Rig`. Each list pairs a thing with its bar, counted from 0."""

    def __init__(self, happened: list[tuple[int, str, Any]]) -> None:
        self._happened = happened

    def _pick(self, wanted: str) -> list[tuple[int, Any]]:
        return [(bar, data) for bar, kind, data in self._happened if kind == wanted]

    @property
    def signals(self) -> list[tuple[int, str]]:
        """Every wish, met or not, by the name that its `Fill.action` would have."""
        return self._pick("signal")

    @property
    def resizes(self) -> list[tuple[int, float]]:
        """The size that each resize asked for, likewise."""
        return self._pick("resize")

    @property
    def refusals(self) -> list[tuple[int, str]]:
        """The reason of every refusal."""
        return self._pick("refusal")

    @property
    def exits(self) -> list[tuple[int, str]]:
        """The reason that each trade closed."""
        return [(bar, trade.reason) for bar, trade in self.trades]

    @property
    def trades(self) -> list[tuple[int, Trade]]:
        """Every closed trade."""
        return self._pick("trade")

    @property
    def fills(self) -> list[tuple[int, Fill]]:
        """Every fill, those that change a position included."""
        return self._pick("fill")

    @property
    def hedges(self) -> list[tuple[int, Hedge]]:
        """Every hedge."""
        return self._pick("hedge")

    @property
    def spreads(self) -> list[tuple[int, Spread]]:
        """Every spread, with its z-score."""
        return self._pick("spread")

    @property
    def marks(self) -> list[tuple[int, Mark]]:
        """The account at each close after the warm-up."""
        return self._pick("mark")

    def values(self, name: str) -> list[tuple[int, float]]:
        """The values published under `name`."""
        return [(bar, value) for bar, (own, value) in self._pick("value") if own == name]

    def __repr__(self) -> str:
        return f"<Played: signals {self.signals}, refusals {self.refusals}>"


class Rig:
    """A real pipeline whose every part is simple, until you replace it with the actor under test.

    - formation: alpha 0, beta 1, mean 0, sigma 0.01, and a half-life of 10 bars
    - estimator: the formation's hedge, on every bar
    - signal: enters beyond a z of 2, and exits inside 0.5
    - sizer: $10,000 of Y
    - broker: $100,000, no costs, fills at the same close; a dict changes some of its settings

    `data` has each series' value at every bar's close, where None is no new value. A series by
    symbol is a dict, as in {"volume": {"y": [5, 7], "x": [9, 8]}}.

    The first prices are the warm-up, if an actor asks for one. There is no last bar, so a position
    stays open. Each play has fresh copies of the actors.
    """

    def __init__(
        self,
        *,
        estimator: Any = None,
        signal: Any = None,
        guards: Sequence[Any] = (),
        sizer: Any = None,
        risk: Any = None,
        data: Mapping[str, Any] | None = None,
        broker: Mapping[str, Any] | None = None,
        formation: Formation | None = None,
    ) -> None:
        actors = [("estimator", estimator), ("signal", signal), ("sizer", sizer), ("risk", risk)]
        actors += [("guard", it) for it in (guards if isinstance(guards, Sequence) else [guards])]
        self._kinds = [
            Kind(stage, class_of(it).__name__, it) for stage, it in actors if it is not None
        ]
        self._broker = encode({"cost": 0.0, "fill": "same-close", **broker}) if broker else None
        self._formation = formation
        self._data = [_series(name, values) for name, values in (data or {}).items()]

    def z_scores(self, z_scores: Iterable[float]) -> Played:
        """Plays a weekday for each z-score, from Monday 2000-01-03.

        X stays at 100, and Y moves so that the rig's own hedge gives that z, up to rounding: keep
        clear of a threshold's exact value.
        """
        return self._play([float(z) for z in z_scores])

    def closes(self, closes: Iterable[tuple[float, float]] | pd.DataFrame) -> Played:
        """Plays a weekday for each (Y, X), or the rows of a frame of two columns on its own dates.

        The rig's own hedge suits only prices near Y = X: others need a formation or an estimator.
        """
        frame: Any = closes
        if not hasattr(frame, "itertuples"):
            return self._play([(float(y), float(x)) for y, x in frame])
        if frame.shape[1] != 2 or not hasattr(frame.index, "date"):
            raise PricesError("the rig needs a frame of two columns, Y and X, indexed by date")
        return self._play([(at.date(), y, x) for at, y, x in frame.itertuples(name=None)])

    def _play(self, prices: list[Any]) -> Played:
        return Played(_native.play(self._kinds, self._broker, self._formation, self._data, prices))


def _series(name: str, values: Any) -> tuple[str, list[float], list[float] | None]:
    """A series' name, and the market's values or else Y's and X's."""

    def numbers(given: Iterable[float | None]) -> list[float]:
        return [math.nan if value is None else float(value) for value in given]

    if not isinstance(values, Mapping):
        return name, numbers(values), None
    by_leg = {str(leg).lower(): given for leg, given in values.items()}
    if set(by_leg) != {"y", "x"}:
        raise CallError(f'the series `{name}` must be a list, or a dict with the keys "y" and "x"')
    return name, numbers(by_leg["y"]), numbers(by_leg["x"])


def synthetic_pair(
    days: int,
    *,
    seed: int = 0,
    beta: float = 1.0,
    half_life: float = 10.0,
    breaks_on: int | None = None,
) -> pd.DataFrame:
    """The closes of a made-up pair `Y` and `X`, on the weekdays from 2000-01-03.

    X is a random walk of 1% a day, and log Y is beta × log X plus a spread with this half-life.
    From the row `breaks_on`, the spread is a random walk too: with `beta=0, breaks_on=0` the two
    are unrelated.
    """
    import pandas as pd

    if not (0 <= days <= 1_000_000 and half_life > 0):
        raise CallError("a made-up pair needs from 0 to 1,000,000 days, and a half-life above 0")
    rows = _native.synthetic_pair(days, seed, beta, half_life, breaks_on)
    dates = pd.DatetimeIndex([row[0] for row in rows], name="date")
    return pd.DataFrame([row[1:] for row in rows], dates, ["Y", "X"])
