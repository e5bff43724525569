"""Results out."""

import gc
import html
import json
import pickle
import random
import weakref
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from support import Band, command

import spreadline as sl


def contents(folder: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_save_writes_what_out_does(tmp_path: Path) -> None:
    summary = command("run", "covid", "--out", tmp_path / "command")
    result = sl.run("covid", out=tmp_path / "at once")
    result.save(tmp_path / "later")
    assert result.summary == summary
    assert "events.jsonl" in contents(tmp_path / "command")
    assert (
        contents(tmp_path / "command")
        == contents(tmp_path / "later")
        == contents(tmp_path / "at once")
    )


def test_the_tables_are_the_files_with_proper_dates(tmp_path: Path) -> None:
    result = sl.run("pep-ko", out=tmp_path)
    daily = pd.read_csv(tmp_path / "daily.csv", index_col="date", parse_dates=True)
    trades = pd.read_csv(tmp_path / "trades.csv", parse_dates=["opened", "closed"])
    pd.testing.assert_frame_equal(result.daily, daily, check_dtype=False, check_index_type=False)
    pd.testing.assert_frame_equal(result.trades, trades, check_dtype=False)
    assert result.trades["days"].dtype == "int64"
    assert result.tables["daily"] is result.daily


def test_a_run_with_no_trade_has_a_table_to_match() -> None:
    with pytest.warns(sl.SpreadlineWarning, match="no position was opened"):
        trades = sl.run("covid", set={"signal.entry": 50}).trades
    assert list(trades) == list(sl.run("covid").trades)
    assert (trades["closed"] - trades["opened"]).dt.days.sum() == trades["net_pnl"].sum() == 0


def test_returns_give_the_summarys_figures() -> None:
    result = sl.run("pep-ko")
    returns = result.returns
    assert returns.index.equals(result.daily.index)
    assert returns.mean() / returns.std() * 252**0.5 == pytest.approx(result.summary["sharpe"])


def test_a_pickle_is_small_and_needs_no_actor(tmp_path: Path) -> None:
    class Local(Band):
        pass

    result = sl.run("covid", signal=Local())
    packed = pickle.dumps(pickle.loads(pickle.dumps(result)))
    assert len(packed) < 100_000
    copy = pickle.loads(packed)
    assert (copy.summary, str(copy), repr(copy)) == (result.summary, str(result), repr(result))
    pd.testing.assert_frame_equal(copy.trades, result.trades)
    result.save(tmp_path / "live")
    copy.save(tmp_path / "copy")
    (tmp_path / "live/events.jsonl").unlink()
    assert contents(tmp_path / "copy") == contents(tmp_path / "live")


def test_a_later_change_to_the_actor_does_not_reach_the_log(tmp_path: Path) -> None:
    band = Band()
    result = sl.run("covid", signal=band)
    band.entry = 50
    result.save(tmp_path)
    events = map(json.loads, (tmp_path / "events.jsonl").read_text().splitlines())
    assert sum(event["kind"] == "trade" for event in events) == 2


def test_it_shows_itself_briefly_and_in_full() -> None:
    result = sl.run("covid", set={"description": '"><script>mine</script>'})
    assert repr(result).startswith("<Replay of PEP against KO: sharpe 4.")
    assert repr(result).endswith("trade_count 2>")
    assert "Sharpe ratio" in str(result)
    inline = result._repr_html_()
    assert html.unescape(inline.split('srcdoc="')[1].split('"')[0]) == result.html
    assert "<script>mine" not in result.html


def test_a_missing_table_names_those_that_there_are() -> None:
    with pytest.raises(AttributeError, match="its tables are sweep"):
        _ = sl.sweep("covid").trades


def test_a_folder_that_cannot_be_written(tmp_path: Path) -> None:
    (tmp_path / "file").touch()
    with pytest.raises(sl.FileError, match="can't write into"):
        sl.run("covid").save(tmp_path / "file/inside")


def test_a_path_may_start_at_home(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "mine.toml").write_text(sl.scenario("covid"))
    sl.run("~/mine.toml", out="~/first").save("~/second")
    assert contents(tmp_path / "first") == contents(tmp_path / "second")


def kinds_logged(folder: Path) -> set[str]:
    return {json.loads(line)["kind"] for line in (folder / "events.jsonl").read_text().splitlines()}


def test_the_log_holds_as_much_as_was_asked(tmp_path: Path) -> None:
    result = sl.run("covid", events="decisions", out=tmp_path / "at once")
    assert kinds_logged(tmp_path / "at once") == {"signal", "refusal", "order", "fill", "trade"}
    result.save(tmp_path / "later")
    assert contents(tmp_path / "later") == contents(tmp_path / "at once")
    result.save(tmp_path / "all", events="all")
    assert "bar" in kinds_logged(tmp_path / "all")
    result.save(tmp_path / "none", events="none")
    assert set(contents(tmp_path / "all")) - set(contents(tmp_path / "none")) == {"events.jsonl"}
    wrong: Any = "decision"
    with pytest.raises(sl.CallError, match="did you mean `decisions`"):
        sl.run("covid", events=wrong)


def test_an_actor_that_does_not_repeat_itself_is_not_saved_with_other_events(
    tmp_path: Path,
) -> None:
    class Dice(sl.Actor):
        def on_entry(self, entry: sl.Entry, ctx: sl.Context) -> None:
            ctx.order(10_000 * (1 + random.random()))

    result = sl.run("covid", sizer=Dice())
    with pytest.raises(sl.ActorError, match="differed from this result on 2020-"):
        result.save(tmp_path)
    assert contents(tmp_path) == {}
    result.save(tmp_path, events="none")
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary


def test_a_result_keeps_its_actor_and_is_collected_with_it(tmp_path: Path) -> None:
    def run_and_hold(on_its_class: bool) -> Any:
        class Holder(Band):
            result: Any = None

        actor = Holder()
        (Holder if on_its_class else actor).result = sl.run("covid", signal=actor)
        return actor.result

    for on_its_class in (False, True):
        result = run_and_hold(on_its_class)
        gc.collect()
        result.save(tmp_path)
        assert "trade" in kinds_logged(tmp_path)
        alive = weakref.ref(result)
        del result
        gc.collect()
        assert alive() is None


def test_a_comparisons_tables_need_no_summary() -> None:
    result = sl.compare("covid", vary={"broker.cost": [0, 0.001]})
    assert repr(result) == "<Comparison of 2 runs>"
    assert result.equity["label"].value_counts().tolist() == [62, 62]
    assert "summary" not in vars(result)
