// The one time axis that the charts of a page, or of a dialog, share.
class TimeAxis {
  // The times that the reader has zoomed to, if any.
  range = null;
  // The room for the widest labels of any vertical axis, which lines the charts up.
  leftMargin = 48;
  charts = new Set();
  #pass = 0;

  // Zooms every chart that has bars in `range`. With null, each shows all that it has.
  zoom(range) {
    this.range = range;
    return this.redraw();
  }

  // Draws the charts that are out of date, nearest first, and lets the page breathe between them.
  async redraw() {
    const pass = ++this.#pass;
    const distance = (chart) => Math.abs(chart.plot.getBoundingClientRect().top - innerHeight / 3);
    for (const chart of this.charts) {
      if (!chart.plot.isConnected) {
        Plotly.purge(chart.plot);
        this.charts.delete(chart);
      }
    }
    for (;;) {
      const waiting = [...this.charts].filter((chart) => chart.isOutOfDate());
      if (pass !== this.#pass || waiting.length === 0) return;
      await waiting.sort((one, other) => distance(one) - distance(other))[0].draw();
      await new Promise((resume) => setTimeout(resume));
    }
  }
}
