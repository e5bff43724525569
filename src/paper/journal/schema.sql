-- Format 1. Dates are YYYY-MM-DD. `value`, `measured`, `shown` and `data` hold JSON.

-- settings, version (of the program that made it), feed (its name and health).
CREATE TABLE account (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;

-- Every bar taken, the history before the first trading day included.
CREATE TABLE bars (
    date TEXT PRIMARY KEY CHECK (length(date) = 10),
    -- Adjusted prices on the account's one scale: what the pipeline saw.
    y REAL NOT NULL, x REAL NOT NULL, y_open REAL, x_open REAL,
    -- The closes as the exchange printed them.
    y_quoted REAL NOT NULL, x_quoted REAL NOT NULL,
    -- What the feed's adjusted prices were multiplied by.
    y_scale REAL NOT NULL, x_scale REAL NOT NULL
) STRICT, WITHOUT ROWID;

-- Each trading day, as the pipeline measured it and as it was shown.
CREATE TABLE days (date TEXT PRIMARY KEY, measured TEXT NOT NULL, shown TEXT NOT NULL) STRICT;

CREATE TABLE events (
    date TEXT NOT NULL, seq INTEGER NOT NULL, source TEXT NOT NULL, kind TEXT NOT NULL, data TEXT NOT NULL,
    PRIMARY KEY (date, seq)
) STRICT, WITHOUT ROWID;
CREATE INDEX trades ON events (date) WHERE kind = 'trade';

-- Skipped days and restated prices, under the date of the bar that followed.
CREATE TABLE notes (date TEXT NOT NULL, note TEXT NOT NULL) STRICT;
