// Leaves the closed hours out of an intraday chart's axis.

// plotly looks through every closure for each point.
const MOST_CLOSURES = 400;
// Ticks go where one of these begins: each is a function of a time, with the format of its labels.
const minutes = (length) => [(time) => Math.floor(time / 60_000 / length), "%H:%M<br>%b %-d, %Y"];
const TICK_UNITS = [
  ...[1, 5, 30, 60].map(minutes),
  [(time) => Math.floor(time / DAY), "%b %-d<br>%Y"],
  [(time) => clockText(time).slice(0, 7), "%b<br>%Y"],
];
const PIXELS_A_TICK = 100;

// The nights, weekends and halts between the sorted times of intraday `bars`, longest first.
function findClosures(bars) {
  const gaps = bars.slice(1).map((time, at) => [bars[at], time]);
  const length = ([from, to]) => to - from;
  const step = gaps.reduce((least, gap) => Math.min(least, length(gap)), Infinity);
  const closures = gaps.filter((gap) => length(gap) > 2 * step).map(([from, to]) => [from + step, to]);
  return closures.sort((one, other) => length(other) - length(one));
}

// The closures that an axis over this range leaves out. Those of one length all go, or all stay.
function rangeBreaks(closures, [from, to]) {
  const inView = closures.filter(([start, end]) => end > from && start < to);
  // A gap of weeks is no closed market, and the reader should see it.
  if (inView.length > 0 && inView[0][1] - inView[0][0] > 14 * DAY) return [];
  const [start, end] = inView[MOST_CLOSURES] ?? [0, 0];
  return inView.filter((it) => it[1] - it[0] > end - start).map((it) => ({ bounds: it.map(clockText) }));
}

// Ticks on bars, since most of those that plotly chooses would fall in closed hours.
function ticksOnBars(bars, [from, to], pixels) {
  const inView = bars.filter((bar) => bar >= from && bar <= to);
  const wanted = Math.max(pixels / PIXELS_A_TICK, 2);
  let starts, tickformat;
  for (const [unit, format] of TICK_UNITS) {
    const units = inView.map(unit);
    [starts, tickformat] = [[...units.keys()].filter((at) => units[at] !== units[at - 1]), format];
    if (starts.length <= 6 * wanted) break;
  }
  const kept = [];
  for (const at of starts) if (kept.length === 0 || at - kept.at(-1) >= inView.length / wanted) kept.push(at);
  return { tickvals: kept.map((at) => clockText(inView[at])), tickformat };
}

// The time that lies this `share` of the way through `range`, where each bar takes the same room.
function timeAmongBars(bars, range, share) {
  const place = (time) => {
    const after = Math.max(bars.findIndex((bar) => bar >= time), 1);
    return after - (bars[after] - time) / (bars[after] - bars[after - 1]);
  };
  const [from, to] = range.map((time) => place(Math.min(time, bars.at(-1))));
  const wanted = from + share * (to - from);
  const before = Math.min(Math.max(Math.floor(wanted), 0), bars.length - 2);
  return bars[before] + (wanted - before) * (bars[before + 1] - bars[before]);
}
