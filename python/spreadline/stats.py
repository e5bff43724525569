"""The statistics on their own. They agree with statsmodels."""

import json
from typing import Any, NamedTuple

from spreadline import _native
from spreadline.errors import PricesError


class EngleGranger(NamedTuple):
    """A pair's hedge y = alpha + beta × x, the test of its spread, and how that spread reverts.

    `rho` is the spread's AR(1) coefficient, and `half_life` is None unless it is between 0 and 1.
    """

    alpha: float
    beta: float
    rho: float
    equilibrium: float
    sigma: float
    half_life: float | None
    statistic: float
    p_value: float
    lags: int
    critical_1pct: float
    critical_5pct: float
    critical_10pct: float


class Adf(NamedTuple):
    """An augmented Dickey–Fuller test. The lower the statistic, the more stationary the series."""

    statistic: float
    p_value: float
    lags: int
    critical_1pct: float
    critical_5pct: float
    critical_10pct: float


class Johansen(NamedTuple):
    """Johansen's test. Item r of each list is about the hypothesis that at most r mixes revert.

    `vectors[0]` has the weights of the mix that reverts fastest, in the order of `columns`. `rank`
    is the number of mixes that revert, at the 5% level.
    """

    columns: list[Any]
    trace: list[float]
    eigenvalues: list[float]
    vectors: list[list[float]]
    critical_1pct: list[float]
    critical_5pct: list[float]
    critical_10pct: list[float]
    rank: int


def johansen(frame: Any) -> Johansen:
    """Tests the 2 to 12 columns of a frame or an array, as `coint_johansen(frame, 0, 1)` does.

    They are tested as given. Pass the logarithms of prices for the figures of `run`.
    """
    import numpy as np

    try:
        table = np.asarray(frame, dtype=float)
    except (TypeError, ValueError) as error:
        raise PricesError(f"each column must hold numbers, so leave out dates: {error}") from None
    if table.ndim != 2:
        raise PricesError(f"give a table with a column for each series, not one of {table.shape}")
    columns = list(getattr(frame, "columns", range(table.shape[1])))
    for name, values in zip(columns, table.T, strict=True):
        if not np.isfinite(values).all():
            raise PricesError(f"the column {name} lacks some values; drop those rows first")
        if len(values) > 1 and (values == values[0]).all():
            raise PricesError(f"the column {name} is constant; leave it out")
    test = _native.johansen(table.T.tolist(), [str(name) for name in columns])
    return Johansen(columns, **json.loads(test))


def engle_granger(y: Any, x: Any) -> EngleGranger:
    """Tests whether two series of the same dates are cointegrated.

    They are tested as given. Pass the logarithms of prices for the figures of `run` and `screen`.
    """
    indexes = [getattr(series, "index", None) for series in (y, x)]
    if all(hasattr(it, "equals") for it in indexes) and not y.index.equals(x.index):
        raise PricesError("the two series have different indexes; join them by date first")
    return EngleGranger(**json.loads(_native.engle_granger(_numbers(y), _numbers(x))))


def adf(series: Any) -> Adf:
    """Tests a series for a unit root, with a constant, at the lag that AIC chooses."""
    return Adf(**json.loads(_native.adf(_numbers(series))))


def half_life(spread: Any) -> float | None:
    """The bars in which a deviation of `spread` halves, or None if it does not revert."""
    return _native.half_life(_numbers(spread))


def _numbers(series: Any) -> list[float]:
    import numpy as np

    try:
        array = np.asarray(series, dtype=float)
    except (TypeError, ValueError) as error:
        raise PricesError(f"a series must hold numbers: {error}") from None
    if array.shape[1:] not in ((), (1,)) or not array.ndim:
        raise PricesError(f"a series must have one dimension, not the shape {array.shape}")
    numbers: list[float] = array.ravel().tolist()
    return numbers
