"""Paper accounts with Python actors."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from support import PORTFOLIO, Band, Nearest

import spreadline as sl

DEMO: dict[str, Any] = {"feed": "demo", "pace": 0, "start": "2020-02-01"}


def test_a_paper_account_restores_its_python_actor(closes: pd.DataFrame, tmp_path: Path) -> None:
    file = tmp_path / "prices.csv"
    bars: list[dict[str, Any]] = []

    def trade(until: str, band: Band) -> sl.Result:
        closes.loc[:until].to_csv(file)
        feed: dict[str, Any] = {"feed": "file", "prices": file, "start": "2020-02-01", "once": True}
        return sl.paper("covid", account=tmp_path / "a.db", signal=band, on_bar=bars.append, **feed)

    assert trade("2020-03-24", Band()).summary["position"] is not None
    account, replay = trade("2020-04-30", Band()), sl.run("covid")
    assert len(bars) == len(replay.daily)
    assert list(account.trades["net_pnl"]) == pytest.approx(list(replay.trades["net_pnl"]))
    assert list(sl.status(tmp_path / "a.db").returns) == pytest.approx(list(replay.returns))
    with pytest.raises(sl.SpreadlineError, match=r"signal\.entry is 2\.15 in the account"):
        trade("2020-05-30", Band(entry=1))


def test_a_portfolio_that_was_stopped_equals_its_replay(tmp_path: Path) -> None:
    closes = sl.read_prices().loc["2016":"2020-06"]
    mine: dict[str, Any] = {"selector": Nearest(), "signal": Band()}
    for until in ["2019-09", "2020-06"]:
        played: dict[str, Any] = DEMO | {"start": "2019-01-01", "prices": closes.loc[:until]}
        account = sl.paper(PORTFOLIO, account=tmp_path / "a.db", **played, **mine)
    replay = sl.run(PORTFOLIO, prices=closes, set={"trading.to": None}, **mine)
    assert account.summary["trade_count"] > 3
    # A replay's last bar closes every position.
    pd.testing.assert_series_equal(account.daily["equity"][:-1], replay.daily["equity"][:-1])


def test_an_intraday_account_equals_its_replay(tmp_path: Path) -> None:
    zone, prices = "Asia/Tokyo", sl.testing.synthetic_pair(1_200, seed=1)
    prices.index = pd.date_range("2024-01-01", periods=1_200, freq="h", tz=zone)
    scenario = {"pair": ["Y", "X"], "interval": "1h", "time_zone": zone, "days_per_year": 365}
    windows: dict[str, Any] = {
        "formation": ("2024-01-01", "2024-01-31"),
        "trading": ("2024-02-01", None),
    }
    given: dict[str, Any] = {"prices": prices, "signal": Band(1.0), **windows}
    account = sl.paper(scenario, account=tmp_path / "a.db", feed="demo", pace=0, **given)
    replay = sl.run(scenario, **given)
    assert account.summary["trade_count"] > 3
    pd.testing.assert_series_equal(account.daily["equity"][:-1], replay.daily["equity"][:-1])


def test_an_actor_that_fails_loses_no_earlier_bar(closes: pd.DataFrame, tmp_path: Path) -> None:
    class Broken(Band):
        def on_mark(self, mark: sl.Mark, ctx: sl.Context) -> None:
            ctx.publish("ratio", 1 / (ctx.date.day - 12))

    with pytest.raises(ZeroDivisionError):
        sl.paper("covid", account=tmp_path / "a.db", prices=closes, signal=Broken(), **DEMO)
    assert sl.status(tmp_path / "a.db").summary["last_date"] == "2020-02-11"


def test_controls(closes: pd.DataFrame, tmp_path: Path) -> None:
    account = tmp_path / "a.db"

    def trade(until: str) -> sl.Result:
        return sl.paper("covid", account=account, prices=closes.loc[:until], signal=Band(), **DEMO)

    assert trade("2020-03-24").summary["position"] is not None
    sl.control("close", account, pair=("PEP", "KO"))
    sl.control("pause", account)
    later = trade("2020-03-27").summary
    assert (later["position"], later["paused"]) == (None, True)
    assert "backup" in sl.control("rewind", account, to=pd.Timestamp("2020-03-20"))
    assert sl.status(account).summary["last_date"] == "2020-03-20"
    with pytest.raises(sl.CallError, match="needs `to`"):
        sl.control("rewind", account)


def test_alerts_reach_a_webhook(closes: pd.DataFrame, tmp_path: Path) -> None:
    posts: list[bytes] = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            posts.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        alerts: dict[str, Any] = {
            "notify": f"http://127.0.0.1:{server.server_port}/",
            "notify_format": "discord",
        }
        prices = closes.loc[:"2020-02-10"]
        sl.paper("covid", account=tmp_path / "a.db", prices=prices, **alerts, **DEMO)
        server.shutdown()
    assert posts and all(b'"content"' in post for post in posts)


def test_a_frame_cannot_be_followed_as_a_file(closes: pd.DataFrame, tmp_path: Path) -> None:
    with pytest.raises(sl.CallError, match='feed="demo"'):
        sl.paper("covid", account=tmp_path / "a.db", feed="file", prices=closes)


def test_a_held_bar_and_a_failing_webhook_are_warnings(
    closes: pd.DataFrame, tmp_path: Path
) -> None:
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_error(400)

    prices = closes.loc[:"2020-02-10"].copy()
    prices["PEP"] = prices["PEP"].where(prices.index < "2020-02-10", prices["PEP"] * 100)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        notify = f"http://127.0.0.1:{server.server_port}/"
        with pytest.warns(sl.SpreadlineWarning) as heard:
            sl.paper("covid", account=tmp_path / "a.db", prices=prices, notify=notify, **DEMO)
        server.shutdown()
    texts = [str(warning.message) for warning in heard]
    assert any("2020-02-10 is held" in text for text in texts), texts
    assert any("HTTP 400" in text for text in texts), texts


def test_a_crash_before_a_halt_costs_what_it_does_in_the_replay(tmp_path: Path) -> None:
    closes = sl.read_prices().loc["2016":"2019-05"].copy()
    trade = sl.run(PORTFOLIO, prices=closes, set={"trading.to": None}).trades.iloc[0]
    leg = closes[trade["y"]]
    crash = closes.index[closes.index > pd.Timestamp(trade["opened"])][0]
    closes[trade["y"]] = leg.where(closes.index < crash, leg * 0.4).where(closes.index <= crash)
    played: dict[str, Any] = DEMO | {"start": "2019-01-01", "prices": closes}
    with pytest.warns(sl.SpreadlineWarning) as heard:
        account = sl.paper(PORTFOLIO, account=tmp_path / "a.db", **played)
        replay = sl.run(PORTFOLIO, prices=closes, set={"trading.to": None})
    assert any(
        "was dropped" in str(it.message) or "were dropped" in str(it.message) for it in heard
    )
    pd.testing.assert_series_equal(account.daily["equity"][:-1], replay.daily["equity"][:-1])


def test_orders_bring_any_holdings_to_the_accounts(tmp_path: Path) -> None:
    account, prices = tmp_path / "a.db", sl.read_prices().loc[:"2020-03-24"]
    in_shares = {"broker.order_in": "shares", "broker.lot": 1}
    held = sl.paper("covid", account=account, prices=prices, set=in_shares, **DEMO).summary
    shares = {it["symbol"]: it["shares"] for it in held["holdings"]}
    assert len(shares) == 2
    own = {"PEP": shares["PEP"] - 2.125, "KO": shares["KO"]}
    (tmp_path / "h.csv").write_text(f"Ticker,Qty\nPEP,{own['PEP']:.4f}\nKO,{own['KO']}\n")
    for holdings in [own, pd.Series(own), tmp_path / "h.csv"]:
        orders = sl.status(account, holdings=holdings).orders
        assert dict(zip(orders["symbol"], orders["shares"], strict=True)) == {"PEP": 2.125}
    assert len(sl.status(account, holdings={}).orders) == 2
    assert set(sl.status(account).fills["symbol"]) == {"PEP", "KO"}
    with pytest.raises(sl.SpreadlineError, match="'many' for PEP"):
        sl.status(account, holdings={"PEP": "many"})


def test_a_python_actor_takes_a_new_setting(tmp_path: Path) -> None:
    account = tmp_path / "a.db"

    def trade(until: str) -> sl.Result:
        prices = sl.read_prices().loc[:until]
        return sl.paper("covid", account=account, prices=prices, signal=Band(), **DEMO)

    trade("2020-02-14")
    assert "signal.entry" in sl.control("set", account, set={"signal.entry": 50})
    later = trade("2020-04-30").summary
    assert later["settings"]["strategy"]["signal"]["entry"] == 50
    # Only the position that was open before the change is traded.
    assert (later["trade_count"], later["position"]) == (1, None)
    assert len(sl.run("covid", signal=Band()).trades) > 1
    sl.control("pause", account, symbol="KO")
    assert sl.status(account).summary["paused"]
    with pytest.raises(sl.SpreadlineError, match="`interval`"):
        sl.control("set", account, set={"interval": "1h"})


def test_an_account_reads_frames_of_series_and_instruments(tmp_path: Path) -> None:
    closes = sl.read_prices().loc[:"2020-12-31"]
    given: dict[str, Any] = {
        "prices": closes,
        "data": {"fed": pd.Series(0.05, index=closes.index)},
        "instruments": pd.DataFrame({"symbol": ["KO"], "lot": [100]}),
        "funding": {"PEP": pd.Series(0.0001, index=closes.index.tz_localize("UTC"))},
        "set": {"broker.interest_rate": "fed", "trading.to": None},
    }
    account = sl.paper("covid", account=tmp_path / "a.db", **DEMO, **given)
    replay = sl.run("covid", **given)
    assert account.trades["interest"].ne(0).any()
    assert account.trades["funding"].ne(0).any()
    pd.testing.assert_series_equal(account.daily["equity"][:-1], replay.daily["equity"][:-1])
