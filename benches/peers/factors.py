"""The reading, factors and s-scores of a book of components, in NumPy. It trades nothing."""

import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

COMPONENTS = 15
WINDOW = 60
MAX_HALF_LIFE = 21


def hedges(returns: np.ndarray) -> np.ndarray:
    """Each symbol's β on every other, in a column for each, through the leading components."""
    centred = returns - returns.mean(axis=0)
    deviations = centred.std(axis=0)
    standard = centred / deviations
    # There are fewer bars than symbols, so this is the smaller of the two eigenproblems.
    leading = np.linalg.eigh(standard @ standard.T)[1][:, -COMPONENTS:]
    portfolios = (standard.T @ leading) / deviations[:, None]
    loadings = np.linalg.lstsq(centred @ portfolios, centred)[0]
    return np.asarray(portfolios @ loadings)


def s_scores(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The z of each bar after the first `WINDOW` + 1, given each spread's log prices by column."""

    def products(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("tsw,tsw->ts", one, other))

    returns = np.diff(y, axis=0), np.diff(x, axis=0)
    of_y, of_x = (sliding_window_view(it[:-1], WINDOW, axis=0) for it in returns)
    y_mean, x_mean = of_y.mean(axis=2), of_x.mean(axis=2)
    of_x = of_x - x_mean[..., None]
    beta = products(of_y, of_x) / products(of_x, of_x)
    path = np.cumsum(of_y - y_mean[..., None] - beta[..., None] * of_x, axis=2)

    before, after = path[..., :-1], path[..., 1:]
    before_mean, after_mean, count = before.mean(axis=2), after.mean(axis=2), WINDOW - 1
    covariance = products(before, after) - count * before_mean * after_mean
    rho = covariance / (products(before, before) - count * before_mean**2)
    variance = (products(after, after) - count * after_mean**2 - rho * covariance) / (count - 1)
    rho[(rho <= 0) | (rho >= 0.5 ** (1 / MAX_HALF_LIFE))] = np.nan
    spread = returns[0][WINDOW:] - y_mean - beta * (returns[1][WINDOW:] - x_mean)
    mean = (after_mean - rho * before_mean) / (1 - rho)
    return np.asarray((spread - mean) / np.sqrt(variance / (1 - rho**2)))


def filled(closes: np.ndarray) -> np.ndarray:
    """`closes`, with each missing one replaced by the one before, or at the start by the first."""
    is_priced = ~np.isnan(closes)
    rows = np.where(is_priced, np.arange(len(closes))[:, None], is_priced.argmax(axis=0))
    return np.take_along_axis(closes, np.maximum.accumulate(rows), axis=0)


def factor_scores(
    prices: Path, members: Path, starts: list[str], end: str
) -> tuple[float, list[pd.DataFrame]]:
    """The seconds taken, and each round's s-scores, with a column for each eligible symbol."""
    started = time.perf_counter()
    closes = pd.read_csv(prices, index_col=0, parse_dates=True)
    spells = pd.read_csv(members, names=["symbol", "first", "last"], header=0, parse_dates=[1, 2])
    dates, symbols, table = closes.index, closes.columns, closes.to_numpy()
    columns = symbols.get_indexer(pd.Index(spells["symbol"]))
    first_days, last_days = spells["first"].to_numpy(), spells["last"].to_numpy()
    rounds = []
    days = pd.to_datetime([*starts, end])
    for start, stop in pairwise(days):
        first, traded, last = dates.searchsorted([start - pd.DateOffset(months=12), start, stop])
        is_priced = ~np.isnan(table[first:traded])
        has_prices = (is_priced.mean(axis=0) >= 0.95) & is_priced[-5:].any(axis=0)
        day = start.to_datetime64()
        members_now = columns[(first_days <= day) & ~(last_days < day)]
        eligible = np.intersect1d(members_now, np.flatnonzero(has_prices))
        logs = np.log(filled(table[first:last, eligible]))
        betas = hedges(np.diff(logs[: traded - first], axis=0))
        logs = logs[traded - first - WINDOW - 1 :]
        rounds.append((s_scores(logs, logs @ betas), dates[traded:last], symbols[eligible]))
    seconds = time.perf_counter() - started
    return seconds, [pd.DataFrame(*parts) for parts in rounds]
