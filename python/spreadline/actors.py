"""The classes that a user's strategy derives from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from spreadline._native import Context
from spreadline.events import Bar, Entry, Fill, Increase, Mark, Order, Spread, Trade

if TYPE_CHECKING:
    import pandas as pd


class Actor:
    """A step of a strategy: an estimator, a signal, a guard, a sizer or a risk actor.

    Define the handlers that you need; no other is called. Each replay gets a deep copy, so keep
    state on `self`. The fields of a dataclass are its settings, which `set` and a grid can change.
    Raise ValueError in `__post_init__` to refuse some: a sweep then skips them.

    These are optional, each as an attribute, a property or a method:

    - `warm_up`: the bars that it must see before trading starts.
    - `entry_band`: the |z| that a signal must be back inside to enter again after a guard's stop.
    - `hedges_after_close`: true for an estimator that sets a bar's hedge in `on_bar`.
    """

    def on_start(self, ctx: Context) -> None:
        """A bar begins, and no actor has seen its prices. The estimator sets the hedge here."""

    def on_bar(self, bar: Bar, ctx: Context) -> None:
        """The bar's prices."""

    def on_spread(self, spread: Spread, ctx: Context) -> None:
        """The bar's spread and z-score, if it has a hedge."""

    def on_entry(self, entry: Entry, ctx: Context) -> None:
        """The signal wishes to enter. A guard may refuse; the sizer must order or refuse."""

    def on_increase(self, increase: Increase, ctx: Context) -> None:
        """An actor wishes to increase the position. A guard may refuse."""

    def on_order(self, order: Order, ctx: Context) -> None:
        """For the risk actor alone: an order to enter or increase, which it may refuse."""

    def on_fill(self, fill: Fill, ctx: Context) -> None:
        """A position was entered or exited."""

    def on_change_fill(self, fill: Fill, ctx: Context) -> None:
        """A position was changed. A risk actor without this hears such fills in `on_fill`."""

    def on_trade(self, trade: Trade, ctx: Context) -> None:
        """A position was closed."""

    def on_mark(self, mark: Mark, ctx: Context) -> None:
        """The account at the close: the last event of a trading bar."""


class Selector:
    """Chooses a portfolio's pairs at the start of each round. Its settings are as an `Actor`'s."""

    def rank(self, closes: pd.DataFrame) -> Iterable[Sequence[str]]:
        """Returns (Y, X) pairs, or baskets of up to 12 symbols, best first.

        `closes` is the round's formation, with a column for each eligible symbol. It ends before
        the round starts. Bars shorter than a day are stamped in UTC.

        Give this method a parameter called `data` to get the scenario's other series too: a dict
        that has a pandas series for each, or a frame where each symbol has its own, on those bars.
        """
        raise NotImplementedError(f"{type(self).__name__} must define rank(closes)")
