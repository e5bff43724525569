// Draws the charts, with plotly.

const IS_TOUCH_SCREEN = matchMedia("(pointer: coarse)").matches;
const CONFIG = { responsive: true, displayModeBar: false, showTips: false };
const AXIS = { gridcolor: "#eceef1", linecolor: "#cfd4da", zeroline: false, automargin: true };
const BASE_LAYOUT = {
  // On a touch screen a drag should scroll the page.
  dragmode: IS_TOUCH_SCREEN ? false : "zoom",
  template: {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#4a5360" },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      hovermode: "x unified",
      hoverlabel: { bgcolor: "#fff", bordercolor: "#cfd4da", namelength: -1 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: { ...AXIS, showgrid: false, showline: true, ticks: "outside", tickcolor: "#cfd4da" },
      yaxis: { ...AXIS, ticklabelstandoff: 4 },
    },
  },
};

// A chart whose horizontal axis is not time. It does not zoom with the others.
class PlainChart {
  isStale = true;

  constructor(element) {
    this.plot = element.querySelector(".chart");
  }

  show(figure) {
    this.figure = figure;
    this.isStale = true;
  }

  isOutOfDate() {
    return this.isStale;
  }

  async draw() {
    this.isStale = false;
    await Plotly.react(this.plot, this.figure.traces, { ...BASE_LAYOUT, ...this.figure.layout }, CONFIG);
  }
}

// A chart over time, which shows the range of the `TimeAxis` that it shares.
class TimeChart {
  // The range and the margin with which it was last drawn.
  #drawn = null;
  #isListening = false;

  constructor(element, axis) {
    this.plot = element.querySelector(".chart");
    this.axis = axis;
    const how = IS_TOUCH_SCREEN ? "Pinch to zoom" : "Drag to zoom";
    [this.hint, this.showAll] = parse(
      `<span class="note">${how}</span><button type="button" class="show-all" hidden>Show all</button>`,
    );
    this.showAll.onclick = () => axis.zoom(null);
    [this.caution] = parse('<p class="note" hidden></p>');
    const [tools] = parse('<span class="zoom"></span>');
    tools.append(this.hint, this.showAll);
    element.querySelector("figcaption").prepend(tools);
    this.plot.before(this.caution);
    this.plot.classList.add("over-time");
    if (IS_TOUCH_SCREEN) zoomByTouch(this);
  }

  show({ traces, layout, is_thinned }) {
    this.layout = layout;
    this.series = traces.filter((trace) => trace.over_time).map(readSeries);
    const times = new Set(this.series.flatMap((series) => series.times));
    this.bars = [...times].sort((one, other) => one - other);
    this.isIntraday = this.series.some((series) => series.isIntraday);
    const hasEveryBar = !is_thinned && this.series.every((series) => series.isIntraday);
    this.closures = hasEveryBar ? findClosures(this.bars) : [];
    this.repeatedTimes = this.series.filter(isLine).flatMap(repeatedTimes);
    // A range of dates would start and end in closed hours.
    const dates = this.isIntraday ? null : layout.xaxis?.range;
    const [first, last] = dates?.map(Date.parse) ?? [this.bars[0], this.bars.at(-1)];
    const padding = first < last ? 0 : this.isIntraday ? 60_000 : DAY;
    this.whole = [first - padding, last + padding];
    this.#drawn = null;
  }

  isZoomed() {
    const { range } = this.axis;
    return range !== null && range[0] < this.whole[1] && range[1] > this.whole[0];
  }

  #range() {
    return this.isZoomed() ? this.axis.range : this.whole;
  }

  #wanted() {
    return `${this.#range()} ${this.isZoomed()} ${this.axis.leftMargin}`;
  }

  isOutOfDate() {
    return this.#drawn !== this.#wanted();
  }

  // Where the lines are drawn on the screen.
  area() {
    return this.plot.querySelector(".nsewdrag").getBoundingClientRect();
  }

  // The time that stands so many pixels into that area, or beyond it.
  timeAt(pixels) {
    const range = this.#range();
    const share = pixels / this.area().width;
    if (rangeBreaks(this.closures, range).length > 0) return timeAmongBars(this.bars, range, share);
    return range[0] + share * (range[1] - range[0]);
  }

  // A range that the reader asked for, moved inside the chart's own. It is null if that is all of it.
  limited([from, to]) {
    const [first, last] = this.whole;
    if (to - from >= last - first) return null;
    const shift = Math.max(first - from, 0) + Math.min(last - to, 0);
    const range = [from + shift, to + shift];
    const hasBars = this.bars.filter((bar) => bar >= range[0] && bar <= range[1]).length >= 2;
    return hasBars ? range : this.axis.range;
  }

  async draw() {
    this.#drawn = this.#wanted();
    const range = this.#range();
    const { traces, hiddenMarks } = visibleTraces(this.series, range);
    const { xaxis, yaxis, shapes } = this.layout;
    const pixels = this.plot.clientWidth - this.axis.leftMargin;
    const rangebreaks = rangeBreaks(this.closures, range);
    const layout = {
      ...BASE_LAYOUT,
      ...this.layout,
      shapes: this.isZoomed() ? withoutFarLevels(shapes, traces) : shapes,
      margin: { l: this.axis.leftMargin, r: 16, t: 8, b: 40 },
      // The lines that the reader has switched off stay off.
      legend: { uirevision: "kept" },
      xaxis: {
        ...xaxis,
        type: "date",
        range: range.map(clockText),
        rangebreaks,
        ...(rangebreaks.length > 0 && ticksOnBars(this.bars, range, pixels)),
        hoverformat: this.isIntraday ? "%Y-%m-%d %H:%M" : "%Y-%m-%d",
        nticks: Math.max(Math.floor(pixels / 80), 5),
        automargin: false,
      },
      yaxis: { ...yaxis, fixedrange: true },
    };
    await Plotly.react(this.plot, traces, layout, { ...CONFIG, doubleClick: false });
    this.hint.hidden = this.isZoomed();
    this.showAll.hidden = !this.isZoomed();
    this.caution.textContent = this.#cautions(range, hiddenMarks);
    this.caution.hidden = this.caution.textContent === "";
    const margin = Math.round(this.area().left - this.plot.getBoundingClientRect().left);
    // With some to spare, the other charts are seldom drawn again.
    if (margin > this.axis.leftMargin + 1) this.axis.leftMargin = margin + 4;
    this.#listen();
  }

  // What the reader should know of the chart as it is drawn over `range`.
  #cautions([from, to], hiddenMarks) {
    const cautions = [];
    if (hiddenMarks > 0) {
      cautions.push(`Zoom in to see the marks: these ${hiddenMarks.toLocaleString("en")} are too many to draw.`);
    }
    const repeated = this.repeatedTimes.find((time) => time >= from && time <= to);
    if (repeated !== undefined && to - from < 31 * DAY) {
      const day = clockText(repeated).slice(0, 10);
      cautions.push(`The clock went back on ${day}. The repeated hour is drawn twice, and a hover reads only one of the two.`);
    }
    return cautions.join(" ");
  }

  #listen() {
    if (this.#isListening) return;
    this.#isListening = true;
    // plotly takes the fingers of a pinch for a double click.
    if (!IS_TOUCH_SCREEN) this.plot.on("plotly_doubleclick", () => this.axis.zoom(null));
    this.plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
      const { range, r2c } = this.plot._fullLayout.xaxis;
      this.#drawn = null;
      this.axis.zoom(change["xaxis.autorange"] ? null : this.limited(range.map((end) => r2c(end))));
    });
  }
}

// A level that is far from the values in view would flatten them.
function withoutFarLevels(shapes, traces) {
  const values = traces.flatMap((trace) => trace.y).filter((value) => value !== null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const isNear = (level) => level >= low - (high - low) && level <= high + (high - low);
  return shapes.filter((shape) => shape.type !== "line" || isNear(shape.y0));
}

// Has the figure `element` show the data that `source` carries, once `axis` is drawn again.
async function showChart(element, source, axis) {
  const figure = JSON.parse(await contents(source.querySelector("script")));
  const isOverTime = figure.traces.some((trace) => trace.over_time);
  element.view ??= isOverTime ? new TimeChart(element, axis) : new PlainChart(element);
  element.view.show(figure);
  axis.charts.add(element.view);
}
