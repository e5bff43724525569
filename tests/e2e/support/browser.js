// What the tests ask of a page. They look at the topmost dialog, or else at the page itself.

const shown = () => [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.querySelector("main");
const all = (selector) => [...shown().querySelectorAll(selector)];
const withText = (selector, text) => all(selector).find((it) => it.textContent.includes(text));

const isDrawn = () => !document.querySelector("[aria-busy]") && all("figure").every((it) => !it.view.isOutOfDate());

async function pointOn(element, share) {
  element.scrollIntoView({ block: "center", inline: "nearest" });
  await new Promise((resume) => requestAnimationFrame(() => requestAnimationFrame(resume)));
  const { left, top, width, height } = element.getBoundingClientRect();
  return [left + share * width, top + height / 2];
}

// A chart by words of its caption, and the times that it shows.
const chart = (caption) => withText("figcaption", caption).parentElement.querySelector(".chart");
const rangeOf = (chart) => chart.layout.xaxis.range.join(" to ");

// The first table after a heading, the button that sorts one of its columns, and that column's cells.
function table(heading) {
  let block = withText("h2", heading);
  while (!block.matches(".table")) block = block.nextElementSibling;
  return block;
}
const header = (table, name) => [...table.querySelectorAll("th")].find((it) => it.textContent === name);
const column = (table, name) =>
  [...table.querySelector("tbody").rows].map((row) => row.cells[header(table, name).cellIndex].textContent);

// What is wrong with the tables as they are scrolled now: a cell that can be read although part of
// it is hidden, or a first column that has moved.
function tableFaults() {
  const faults = [];
  for (const scroller of all(".scroll")) {
    const frame = scroller.getBoundingClientRect();
    for (const row of [...scroller.querySelector("tbody").rows].slice(0, 40)) {
      const first = row.cells[0].getBoundingClientRect();
      if (Math.abs(first.left - frame.left) > 1) faults.push(`${row.cells[0].textContent} has moved`);
      for (const cell of [...row.cells].filter((it) => /\d/.test(it.innerText))) {
        const text = new Range();
        text.selectNodeContents(cell);
        const { left, right } = text.getBoundingClientRect();
        const [from, to] = cell.cellIndex === 0 ? [frame.left, first.right] : [first.right, frame.right];
        const isPartlyHidden = right > from && left < to && (left < from - 1 || right > to + 1);
        const isLegible = getComputedStyle(cell).color !== "rgba(0, 0, 0, 0)";
        if (isPartlyHidden && isLegible) faults.push(`${cell.textContent} is clipped`);
      }
    }
  }
  return faults;
}

// The faults at any place to which the tables can be scrolled, and the columns that are legible at none.
async function faultsWhileScrolling() {
  const faults = [];
  const unread = new Set(all("th"));
  const scrollers = all(".scroll");
  const furthest = Math.max(0, ...scrollers.map((it) => it.scrollWidth - it.clientWidth));
  for (let left = 0; left < furthest + 23; left += 23) {
    for (const scroller of scrollers) scroller.scrollLeft = left;
    await new Promise((resume) => requestAnimationFrame(() => requestAnimationFrame(resume)));
    faults.push(...tableFaults());
    for (const header of unread) if (!header.matches(".cut")) unread.delete(header);
  }
  for (const scroller of scrollers) scroller.scrollLeft = 0;
  if (document.documentElement.scrollWidth > screen.width) faults.push("the page is wider than the screen");
  return [...new Set(faults), ...[...unread].map((header) => `${header.textContent} can never be read`)];
}

// The headers of these names that the reader must scroll to see.
const outOfSight = (names) =>
  all("th").filter((it) => names.test(it.textContent) && it.getBoundingClientRect().right > shown().getBoundingClientRect().right)
    .map((it) => it.textContent);
