-- Format 3. `at` is a bar's start in seconds since 1970; a day's is its midnight in UTC.
-- `value`, `measured`, `shown`, `data`, `pair`, `roster`, `fits`, `blends`, `changes` and `settings` hold JSON.

-- settings (as the account began); version (of the program that made it); feed (its name and health); formed (a pair's
-- fit); held (a doubtful bar); accepted (that bar, once the owner has accepted it); trade_count;
-- queued AT (each bar that waits behind it); after (the last bar of
-- history, if no start was given); rules_from (the `at` from which bars were traded by today's rules
-- of stopped prices and of lots, where an absent key means that none was); webhook (its last failure).
CREATE TABLE account (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;

-- Every bar taken, the history before the first traded one included. `stamp` is a date, or RFC 3339.
CREATE TABLE bars (at INTEGER PRIMARY KEY, stamp TEXT NOT NULL) STRICT;

CREATE TABLE prices (
    at INTEGER NOT NULL, symbol TEXT NOT NULL,
    -- Adjusted prices on the account's one scale and in its currency: what the actors saw.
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

-- What the owner asked for. `at` is the bar that it preceded, and null until there is one. `pair` has
-- a `y` and an `x`, or a `symbol`, or is null for all.
CREATE TABLE controls (
    id INTEGER PRIMARY KEY, at INTEGER, action TEXT NOT NULL, pair TEXT, asked TEXT NOT NULL
) STRICT;
CREATE INDEX controls_by_bar ON controls (at);

-- Alerts that the webhook has not taken yet. Those that are not `ready` may join a summary.
CREATE TABLE alerts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, at INTEGER NOT NULL, text TEXT NOT NULL, ready INTEGER NOT NULL
) STRICT;

-- What follows is new in format 3.

-- The settings that the owner changed. `at` is as for a control. `settings` are all that were in force
-- from that bar on, and stay null if the running account could not make the change.
CREATE TABLE changes (
    id INTEGER PRIMARY KEY, at INTEGER, changes TEXT NOT NULL, asked TEXT NOT NULL, settings TEXT
) STRICT;

-- The legs of a round's baskets and factor spreads, under its first bar.
CREATE TABLE selections (at INTEGER PRIMARY KEY, blends TEXT NOT NULL) STRICT;

-- Each traded bar's fills and holdings by symbol, in real shares.
CREATE TABLE statements (at INTEGER PRIMARY KEY, data TEXT NOT NULL) STRICT;

-- What a close in another currency was multiplied by, and the date on which that rate was quoted.
CREATE TABLE conversions (
    at INTEGER NOT NULL, symbol TEXT NOT NULL, rate REAL NOT NULL, quoted_on TEXT NOT NULL,
    PRIMARY KEY (at, symbol)
) STRICT, WITHOUT ROWID;

-- In these three, `at` is the bar with which the account first saw the row.
-- A symbol that has turned out to be a perpetual, or whose exchange has given it a new lot.
CREATE TABLE perpetuals (at INTEGER NOT NULL, symbol TEXT NOT NULL, lot REAL) STRICT;
-- Funding rates. `due` is in seconds since 1970.
CREATE TABLE funding (
    at INTEGER NOT NULL, symbol TEXT NOT NULL, due INTEGER NOT NULL, rate REAL NOT NULL,
    UNIQUE (symbol, due)
) STRICT;
CREATE INDEX funding_by_bar ON funding (at);
-- The values of the series under `[data]`. `symbol` is null in a series for the whole market.
CREATE TABLE series (
    at INTEGER NOT NULL, name TEXT NOT NULL, symbol TEXT, known_from TEXT NOT NULL, value REAL NOT NULL
) STRICT;
CREATE INDEX series_by_bar ON series (at);

-- What follows indexes an older table.

-- The events that the live page draws, which it must find without reading every trade's.
CREATE INDEX drawn ON events (kind, at) WHERE kind IN ('value', 'insolvent', 'margin-call');
