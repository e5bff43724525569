"""A function for each command."""

from __future__ import annotations

import datetime as dt
import json
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from spreadline import _native, _tables
from spreadline._holdings import holdings_file
from spreadline._kinds import Kind
from spreadline._paths import Path, path
from spreadline._request import (
    Events,
    Options,
    Reading,
    Replaying,
    Request,
    Scenario,
    check_names,
    encode,
    hours,
    variations,
)
from spreadline._watch import Watch
from spreadline.errors import CallError, ProviderError
from spreadline.result import Result

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

Day = dt.date | str | None


def run(
    scenario: Scenario = None, *, events: Events = None, **options: Unpack[Replaying]
) -> Result:
    """Replays a pair or a portfolio. Its tables include `daily`, `trades`, `fills` and `holdings`.

    A portfolio's `spreads` has each spread's z and published values on each bar.

    `events` says how much `events.jsonl` holds, in `out` or after `save`: "all", which is the
    default, "decisions" or "none".

    `scenario` is a built-in name, a path or a dict. The other commands take the same options:

    - `prices`: a pandas or polars frame, wide or long; a path; a list of either; or a dict of them
      by symbol. Without it, the scenario's files or the built-in sample.
    - `feed`, `feed_url`: a provider to download from instead, and another base URL for it.
    - `pair`: (Y, X). `legs`: a basket's 2 to 12 symbols, in its place.
    - `formation`, `trading`: (first day, last day), where None leaves an end open.
    - `estimator`, `signal`, `sizer`, `risk`, `selector`: your object, a built-in kind's name, or
      its table as a dict. `guards`: a list of those. Each replaces the scenario's.
    - `currency`, `instruments`, `funding`, `data`: the scenario's keys of those names. Each takes a
      frame wherever it takes a file, as in data={"rate": series}.
    - `set`: any keys of the scenario, such as {"broker.cost": 0.001}. A dict replaces the table
      that it names, and None removes a key.
    - `interval`, `time_zone`, `session`: for bars shorter than a day.
    - `date_format`, `stamp_zone`, `price_column`, `symbol_column`, `where`, `adjust`, `decimal`,
      `scale`, `stamped`, `sheet`, `duplicates`: for ambiguous prices, as the command line's options
      of those names.
    - `out`: a folder to save in. `threads`: how many to use.
    - `progress`: whether to draw a bar, or a function that is given the share done.
    """
    return Result(_perform(Request("run", scenario, options), events=events))


def sweep(scenario: Scenario = None, *, top: int = 10, **options: Unpack[Replaying]) -> Result:
    """Scores every policy of the grid. Its table is `sweep`, and its summary has the `top` best.

    The options are those of `run`.
    """
    return Result(_perform(Request("sweep", scenario, options), top=top))


def study(scenario: Scenario = None, **options: Unpack[Replaying]) -> Result:
    """Asks whether the edge is real: see `summary["verdict"]`. The options are those of `run`."""
    return Result(_perform(Request("study", scenario, options)))


def compare(
    *scenarios: Scenario | list[Scenario],
    vary: Mapping[str, Iterable[Any]] | None = None,
    **options: Unpack[Replaying],
) -> Result:
    """Replays several scenarios side by side. Its tables are `runs` and `equity`.

    Each is run with each combination of the values in `vary`, such as {"broker.cost": [0, 0.002]}
    or {"signal": [Mine(), "z-score"]}. The options are those of `run`, and apply to all.
    """
    listed = [one for it in scenarios for one in (it if isinstance(it, list | tuple) else [it])]
    kinds: list[Kind] = []
    requests = [Request("compare", one, options, kinds) for one in listed or [None]]
    return Result(_perform(*requests, vary=variations(requests, vary or {})))


def audit(
    scenario: Scenario = None,
    *,
    days: int = 100,
    trust_dates: bool = False,
    **options: Unpack[Replaying],
) -> Result:
    """Checks that no actor's output depends on later prices, or on chance: see `passed`.

    It checks `days` evenly spaced days, besides that of every decision. `trust_dates` allows actors
    that know of particular dates, such as a calendar of earnings. The options are those of `run`.
    """
    return Result(_perform(Request("audit", scenario, options), days=days, trust_dates=trust_dates))


def screen(
    scenario: Scenario = None,
    *,
    top: int | None = 20,
    groups: Path | None = None,
    min_days: int | None = None,
    max_p: float | None = None,
    min_half_life: float | None = None,
    max_half_life: float | None = None,
    beta: Literal["positive", "negative"] | None = None,
    **options: Unpack[Replaying],
) -> Result:
    """Tests every ordered pair of a universe over `formation`. Its table is `pairs`, best first.

    With `trading`, each candidate is then traded. The summary lists the `top` best; None is all.
    `groups` is a file of symbols and their sectors, inside which pairs are formed, and `min_days`
    the fewest common days that are tested. The other four filter what is listed. The options are
    those of `run`.
    """
    own: dict[str, Any] = {
        "top": top,
        "groups": None if groups is None else path("groups", groups),
        "min_days": min_days,
        "max_p": max_p,
        "min_half_life": min_half_life,
        "max_half_life": max_half_life,
        "beta": beta,
    }
    return Result(_perform(Request("screen", scenario, options), **own))


def paper(
    scenario: Scenario = None,
    *,
    account: Path,
    feed: str,
    start: Day = None,
    once: bool = False,
    on_bar: Callable[[dict[str, Any]], object] | None = None,
    listen: int | str | None = None,
    notify: str | None = None,
    notify_format: Literal["slack", "discord", "ntfy"] | None = None,
    pace: float | None = None,
    poll: float | None = None,
    patience: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Paper-trades a feed, and returns the account's `status`. No real order is ever placed.

    It runs until the feed ends or Ctrl-C, or with `once` until the finished bars are taken. `start`
    is a new account's first trading day. `on_bar` is given each bar as `paper --json` prints it.
    `listen` is the port of a live page, and `notify` the URL of a webhook for alerts. `pace` (of
    the demo feed) and `poll` are in seconds, and `patience` with a missing bar is in hours. The
    options are those of `run`.
    """

    def tell(news: str, text: str) -> None:
        if news == "listening":
            print(f"the live page is at http://{text}/", file=sys.stderr)
        elif on_bar is not None:
            on_bar(json.loads(text))

    own: dict[str, Any] = {
        "account": path("account", account),
        "feed": feed,
        "feed_url": options.pop("feed_url", None),
        "start": start,
        "once": once,
        "listen": None if listen is None else str(listen),
        "notify": notify,
        "notify_format": notify_format,
        "pace": pace,
        "poll": poll,
        "patience": patience,
    }
    request = Request("paper", scenario, options)
    if request.frames and feed != "demo":
        raise CallError('a frame can only be played by feed="demo"; "file" follows paths')
    return Result(_perform(request, on_news=tell, **own))


def status(
    account: Path, *, holdings: Path | Mapping[str, float] | pd.Series | None = None
) -> Result:
    """Shows a paper account, running or not.

    Its tables are `daily`, `trades`, `orders`, `fills` and `holdings`. `holdings` is what you
    really hold: a broker's export, or shares by symbol. `orders` then brings that to what the
    account will hold.
    """
    with holdings_file(holdings) as file:
        request = Request("status", None, {})
        return Result(_perform(request, account=path("account", account), holdings=file))


def control(
    action: Literal["close", "pause", "resume", "set", "accept", "rewind"],
    account: Path,
    *,
    pair: Sequence[str] | None = None,
    symbol: str | None = None,
    set: Mapping[str, Any] | None = None,
    to: Day = None,
) -> str:
    """Steps into a paper account, and says what will happen.

    "close", "pause" and "resume" act on every spread, on `pair`, or on those that hold `symbol`.
    "set" gives each key of `set` its value from the next bar on. "accept" trades a held bar.
    "rewind" makes a backup of a stopped account, and undoes its bars after the day or the time
    `to`. A midnight stands for its whole day, unless it is given as text.
    """
    if (action == "rewind") != (to is not None) or (action == "rewind" and pair is not None):
        raise CallError('"rewind" needs `to` and takes no `pair`; no other action takes `to`')
    if (action == "set") != bool(set):
        raise CallError('"set" needs `set`, such as {"signal.entry": 2}; no other action takes it')
    keywords = encode({"to": to, "symbol": symbol, "set": set})
    return _native.control(action, path("account", account), pair, keywords)


def read_prices(*prices: Any, **options: Unpack[Reading]) -> pd.DataFrame:
    """Reads files, folders or frames into closes: dates down, and a column for each symbol.

    With no argument, it gives the built-in sample. The options are those of `run` for intraday bars
    and ambiguous prices.
    """
    check_names("prices", options, Reading.__annotations__)
    request = Request("prices", None, {"prices": list(prices) or None, **options})
    bars: dict[str, Any] = {
        "interval": options.get("interval"),
        "session": hours(options.get("session")),
    }
    zone = options.get("time_zone")
    return _tables.closes(_perform(request, **bars).columns("closes"), zone and str(zone))


def fetch(
    symbols: str | Iterable[str],
    *,
    feed: str,
    feed_url: str | None = None,
    start: Day = None,
    end: Day = None,
    interval: str | None = None,
    time_zone: Any = None,
    session: Any = None,
    out: Path | None = None,
) -> pd.DataFrame:
    """Downloads adjusted history from a provider, and returns the closes as `read_prices` does.

    `interval`, `time_zone` and `session` are as for `run`; the frame's stamps are in `time_zone`,
    or UTC. `out` is a folder that keeps a CSV file for each symbol, with its opens. From
    `binance-futures` it also keeps the funding rates and lot sizes, in `_perpetuals` inside it.
    """
    names = [symbols] if isinstance(symbols, str) else list(symbols)
    if not names:
        raise CallError("name at least one symbol to fetch")
    with tempfile.TemporaryDirectory() as scratch:
        folder = scratch if out is None else path("out", out)
        own: dict[str, Any] = {
            "symbols": names,
            "feed": feed,
            "feed_url": feed_url,
            "start": start,
            "end": end,
            "interval": interval,
            "time_zone": time_zone,
            "session": hours(session),
        }
        found = _perform(Request("fetch", None, {"out": folder}), **own)
        if failure := found.failure():
            raise ProviderError(failure)
        written = json.loads(found.json())["series"]
        files = {it["symbol"]: f"{folder}/{it['file']}" for it in written}
        return _tables.fetched(files, time_zone and str(time_zone))


def scenario(name: str) -> str:
    """The TOML text of a built-in scenario, to copy."""
    return _native.scenario(name)


def _perform(
    *requests: Request, on_news: Callable[[str, str], object] | None = None, **own: Any
) -> _native.Findings:
    """Does the command of `requests`, which share their keywords, with its `own` keywords added."""
    first = requests[0]
    with Watch(first.command, first.progress, is_endless=first.command == "paper") as watch:
        keywords = encode(first.keywords | own)
        found = _native.perform(first.command, keywords, requests, watch, on_news)
        watch.finish()
    return found
