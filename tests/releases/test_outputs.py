"""The check of the recorded outputs must fail when it should. `.ci/release` runs these."""

import tempfile
import unittest
from pathlib import Path

from outputs import LATEST_RELEASE, Record, changes

RECORDED = Record(LATEST_RELEASE).released()["run-pair"]
SUMMARY = "1/out/summary.json"
TRADES = "1/out/trades.csv"
EVENTS = "1/out/events.jsonl"
TEXT = "1/stdout.txt"


def edited(name: str, old: str, new: str) -> dict[str, str]:
    assert old in RECORDED[name], f"{name} has no {old!r}"
    return RECORDED | {name: RECORDED[name].replace(old, new, 1)}


class Changes(unittest.TestCase):
    def test_a_changed_result_fails(self) -> None:
        for name, old, new in [
            ("1/status", "0", "1"),
            (SUMMARY, '"trade_count": 6', '"trade_count": 7'),
            (SUMMARY, '"trade_count"', '"trades_made"'),
            (SUMMARY, '"cost": 0.0005', '"cost": 0.00050001'),
            (SUMMARY, '"insolvent_on": null', '"insolvent_on": false'),
            (SUMMARY, '"trades": [', '"trades": [{},'),
            (SUMMARY, "{", ""),
            (TRADES, "reverted", "stop-loss"),
            (TRADES, ",25000,", ",25000.001,"),
            (TRADES, "net_pnl", "profit"),
            (EVENTS, '"seq":1,', '"seq":2,'),
            (TEXT, "Sharpe ratio", "Sharpe"),
            (TEXT, "$100,000", "$100,001"),
            ("1/out/report.html", "</html>", ""),
        ]:
            with self.subTest(name=name, new=new):
                self.assertEqual(list(changes(RECORDED, edited(name, old, new), False)), [name])

    def test_a_lost_row_or_file_fails(self) -> None:
        shorter = "".join(RECORDED[TRADES].splitlines(keepends=True)[:-1])
        found = changes(RECORDED, RECORDED | {TRADES: shorter}, False)
        self.assertEqual(found, {TRADES: ["it had 6 rows, and has 5"]})
        rest = {name: text for name, text in RECORDED.items() if name != EVENTS}
        self.assertEqual(changes(RECORDED, rest, False), {EVENTS: ["it is gone"]})

    def test_an_addition_or_a_rounding_fails_only_the_exact_check(self) -> None:
        wider = "".join(f"more,{line}\n" for line in RECORDED[TRADES].splitlines())
        for number, now in enumerate(
            [
                edited(SUMMARY, "{", '{"funding": 0,'),
                edited(SUMMARY, '"version": "0.1.0"', '"version": "0.2.0"'),
                edited(TRADES, ",25000,", ",25000.000001,"),
                edited(TEXT, "  Trades  ", "  Funding  $0.00\n  Trades      "),
                edited("1/out/report.html", "Equity", "Balance"),
                RECORDED | {TRADES: wider},
                RECORDED | {"1/out/funding.csv": "date\n"},
            ]
        ):
            with self.subTest(number):
                self.assertEqual(changes(RECORDED, now, False), {})
                self.assertEqual(len(changes(RECORDED, now, True)), 1)

    def test_an_accepted_output_replaces_the_released_one_and_leaves_its_reason(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            record = Record(LATEST_RELEASE)
            record.folder = Path(folder)
            record.accept("run-pair", {TEXT: "New words.\n"}, "They are plainer.")
            record.accept("run-pair", {EVENTS: None}, "It has moved.")
            expected = RECORDED | {TEXT: "New words.\n"}
            del expected[EVENTS]
            self.assertEqual(record.expected()["run-pair"], expected)
            self.assertEqual(
                (record.folder / "accepted.txt").read_text().splitlines(),
                [f"run-pair ({TEXT}): They are plainer.", f"run-pair ({EVENTS}): It has moved."],
            )
