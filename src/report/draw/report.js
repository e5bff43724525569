// Draws each chart from the JSON figure that follows it.
function drawCharts() {
  const axis = { gridcolor: "#eceef1", linecolor: "#cfd4da", zeroline: false, automargin: true };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#4a5360" },
      margin: { l: 8, r: 8, t: 8, b: 8 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      hovermode: "x unified",
      hoverlabel: { bgcolor: "#fff", bordercolor: "#cfd4da", namelength: -1 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: { ...axis, showgrid: false, showline: true, ticks: "outside", tickcolor: "#cfd4da" },
      yaxis: { ...axis, ticklabelstandoff: 4 },
    },
  };
  const config = { responsive: true, displayModeBar: false };
  // On a touch screen a drag should scroll the page, not zoom a chart.
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  for (const chart of document.querySelectorAll(".chart:empty")) {
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    chart.style.height = `${layout.height}px`;
    Plotly.newPlot(chart, data, { template, dragmode, ...layout }, config);
  }
}
