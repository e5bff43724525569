-- Format 2. `at` is a bar's start in seconds since 1970; a day's is its midnight in UTC.
-- `value`, `measured`, `shown`, `data`, `pair`, `roster` and `fits` hold JSON.

-- settings; version (of the program that made it); feed (its name and health); formed (a pair's
-- fit); held (a doubtful bar); queued AT (each bar that waits behind it); after (the last bar of
-- history, if no start was given); rules_from (the `at` from which bars were traded by today's rules
-- of stopped prices and of lots, where an absent key means that none was); webhook (its last failure).
CREATE TABLE account (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;

-- Every bar taken, the history before the first traded one included. `stamp` is a date, or RFC 3339.
CREATE TABLE bars (at INTEGER PRIMARY KEY, stamp TEXT NOT NULL) STRICT;

CREATE TABLE prices (
    at INTEGER NOT NULL, symbol TEXT NOT NULL,
    -- Adjusted prices on the account's one scale: what the actors saw.
    close REAL NOT NULL, open REAL,
    -- The close as the exchange printed it, and what the feed's adjusted prices were multiplied by.
    quoted REAL NOT NULL, scale REAL NOT NULL,
    PRIMARY KEY (at, symbol)
) STRICT, WITHOUT ROWID;

-- Each traded bar, as the engine measured it and as it was shown.
CREATE TABLE days (at INTEGER PRIMARY KEY, equity REAL NOT NULL, measured TEXT NOT NULL, shown TEXT NOT NULL) STRICT;

-- Every event, but for those that `days` sums up.
CREATE TABLE events (
    at INTEGER NOT NULL, seq INTEGER NOT NULL, pair TEXT, source TEXT NOT NULL, kind TEXT NOT NULL, data TEXT NOT NULL,
    PRIMARY KEY (at, seq)
) STRICT, WITHOUT ROWID;
CREATE INDEX trades ON events (at) WHERE kind = 'trade';

-- Skipped bars, and restated or corrected prices.
CREATE TABLE notes (at INTEGER NOT NULL, note TEXT NOT NULL) STRICT;
CREATE INDEX notes_by_bar ON notes (at);

-- A portfolio's rounds, each under its first bar, with the symbols and groups that it admitted, and
-- its pairs' fits.
CREATE TABLE rounds (
    at INTEGER PRIMARY KEY, number INTEGER NOT NULL, roster TEXT NOT NULL, fits TEXT NOT NULL
) STRICT;

-- The closes that a round was chosen from, if a provider sent them for it. Otherwise `prices` has them.
CREATE TABLE surveys (
    at INTEGER NOT NULL, symbol TEXT NOT NULL, stamp TEXT NOT NULL, close REAL NOT NULL
) STRICT;
CREATE INDEX surveys_by_round ON surveys (at);

-- What the owner asked for. `at` is the bar that it preceded, and null until there is one.
CREATE TABLE controls (
    id INTEGER PRIMARY KEY, at INTEGER, action TEXT NOT NULL, pair TEXT, asked TEXT NOT NULL
) STRICT;
CREATE INDEX controls_by_bar ON controls (at);

-- Alerts that the webhook has not taken yet. Those that are not `ready` may join a summary.
CREATE TABLE alerts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, at INTEGER NOT NULL, text TEXT NOT NULL, ready INTEGER NOT NULL
) STRICT;
