// Lets two fingers zoom a chart over time, and one move a zoomed chart along. Up and down stay the page's.
function zoomByTouch(chart) {
  const { plot, axis } = chart;
  // Where each finger is, and where it was when the chart was last drawn.
  const fingers = new Map();
  let hasMoved = false;
  let isDrawing = false;

  async function follow() {
    const [one, other] = fingers.values();
    const isPinch = other !== undefined;
    if (!isPinch && (!chart.isZoomed() || Math.abs(one.now - one.was) < (hasMoved ? 1 : 8))) return;
    // Fingers that are close together would zoom wildly.
    const apart = (when) => Math.max(Math.abs(one[when] - other[when]), 24);
    const middle = (when) => (isPinch ? (one[when] + other[when]) / 2 : one[when]);
    const scale = isPinch ? apart("was") / apart("now") : 1;
    const { left, right } = chart.area();
    const edges = [left, right].map((edge) => middle("was") + (edge - middle("now")) * scale);
    for (const finger of fingers.values()) finger.was = finger.now;
    hasMoved = isDrawing = true;
    axis.range = chart.limited(edges.map((edge) => chart.timeAt(edge - left)));
    await chart.draw();
    isDrawing = false;
  }

  plot.addEventListener("pointerdown", ({ pointerType, pointerId, clientX }) => {
    if (pointerType === "touch") fingers.set(pointerId, { now: clientX, was: clientX });
  });
  plot.addEventListener("pointermove", ({ pointerId, clientX }) => {
    if (!fingers.has(pointerId)) return;
    fingers.get(pointerId).now = clientX;
    if (!isDrawing) follow();
  });
  for (const end of ["pointerup", "pointercancel"]) {
    plot.addEventListener(end, ({ pointerId }) => {
      fingers.delete(pointerId);
      if (fingers.size > 0 || !hasMoved) return;
      hasMoved = false;
      axis.redraw();
    });
  }
}
