// Asks for the page's body each second, and swaps it in when it has changed.
const main = document.querySelector("main");
const offline = document.querySelector("#offline");
let shown = "";

async function refresh() {
  try {
    const reply = await fetch("body", { signal: AbortSignal.timeout(10000) });
    if (!reply.ok) throw new Error(reply.statusText);
    const body = await reply.text();
    offline.hidden = true;
    if (body !== shown) {
      const top = scrollY;
      main.querySelectorAll(".chart").forEach(Plotly.purge);
      main.innerHTML = shown = body;
      drawCharts();
      scrollTo(0, top);
    }
  } catch {
    offline.hidden = false;
  }
  setTimeout(refresh, 1000);
}

drawCharts();
refresh();
