// Chooses which points of a chart over time to hand to plotly, which is slow on very many.
//
// A time is the milliseconds of the wall clock since 1970, so the reader's own zone plays no part.

// More stretches than a chart has pixels.
const STRETCHES = 1500;
const MOST_MARKS = 3000;

const DAY = 86_400_000;

const clockText = (time) => new Date(time).toISOString().replace("T", " ").replace("Z", "");
const isLine = (series) => series.options.mode !== "markers";

// A trace of `trace.rs`, with the time of each point.
function readSeries({ over_time: { steps, values, is_intraday }, ...options }) {
  let seconds = 0;
  const times = steps.map((step) => (seconds += step) * 1000);
  return { options, times, values, isIntraday: is_intraday };
}

// The times at which a line goes back, as it does when summer time ends.
const repeatedTimes = ({ times, values }) => times.filter((time, at) => time <= times[at - 1] && values[at] !== null);

// The places of a series' points in `range`. A line also has its neighbour on each side.
function placesInView(series, [from, to]) {
  const { times } = series;
  const reach = isLine(series) ? 1 : 0;
  const places = [];
  for (let at = 0; at < times.length; at++) {
    const after = times[at + reach] ?? times[at];
    const before = times[at - reach] ?? times[at];
    if (after >= from && before <= to) places.push(at);
  }
  return places;
}

// Both ends of `places`, and each stretch's lowest, highest and first gap.
function outline({ values }, places) {
  const length = Math.ceil(places.length / STRETCHES);
  if (length <= 3) return places;
  const kept = [places[0], places.at(-1)];
  for (let start = 0; start < places.length; start += length) {
    let low, high, gap;
    for (const at of places.slice(start, start + length)) {
      if (values[at] === null) {
        gap ??= at;
        continue;
      }
      if (low === undefined || values[at] < values[low]) low = at;
      if (high === undefined || values[at] > values[high]) high = at;
    }
    kept.push(...[low, high, gap].filter((at) => at !== undefined));
  }
  return kept;
}

// The plotly traces for `range`. Every line keeps the times that any needs, so a hover is of one bar.
function visibleTraces(allSeries, range) {
  const inView = allSeries.map((series) => placesInView(series, range));
  const marks = inView.filter((_, n) => !isLine(allSeries[n])).flat().length;
  const hiddenMarks = marks > MOST_MARKS ? marks : 0;
  const needed = new Set();
  allSeries.forEach((series, n) => {
    if (!isLine(series) && hiddenMarks) inView[n] = [];
    const places = isLine(series) ? outline(series, inView[n]) : inView[n];
    for (const at of places) needed.add(series.times[at]);
  });
  const traces = allSeries.map(({ options, times, values }, n) => {
    const places = inView[n].filter((at) => needed.has(times[at]));
    return {
      ...options,
      // A line of one point would show nothing.
      mode: times.length === 1 ? "markers" : options.mode,
      x: places.map((at) => clockText(times[at])),
      y: places.map((at) => values[at]),
      text: options.text && places.map((at) => options.text[at]),
    };
  });
  return { traces, hiddenMarks };
}
