-- Fills today's tables, in `temp`, from those of format 1.

INSERT INTO temp.account SELECT * FROM main.account;
INSERT INTO temp.bars SELECT unixepoch(date), date FROM main.bars;
INSERT INTO temp.prices
    SELECT unixepoch(date), value ->> '$.pair[0]', y, y_open, y_quoted, y_scale
    FROM main.bars, main.account WHERE key = 'settings'
    UNION ALL
    SELECT unixepoch(date), value ->> '$.pair[1]', x, x_open, x_quoted, x_scale
    FROM main.bars, main.account WHERE key = 'settings';
INSERT INTO temp.days SELECT unixepoch(date), measured ->> '$.equity', measured, shown FROM main.days;
INSERT INTO temp.events SELECT unixepoch(date), seq, NULL, source, kind, data FROM main.events;
INSERT INTO temp.notes SELECT unixepoch(date), note FROM main.notes ORDER BY rowid;
