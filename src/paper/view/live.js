// Asks for the page's body each second, and changes only what is new, so that the reader's zoom,
// sorting and scrolling stay.

const [offline] = parse('<li id="offline" class="bad"></li>');
const title = document.title;
let lastAnswer = new Date();
// Drawing under a finger or a held button would cut its drag short.
const pointersDown = new Set();
addEventListener("pointerdown", ({ pointerId }) => pointersDown.add(pointerId), true);
for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(end, ({ pointerId }) => pointersDown.delete(pointerId), true);
}
for (const end of ["blur", "contextmenu"]) addEventListener(end, () => pointersDown.clear());

// A table or a row of charts has a key that outlasts its contents. Any other block is its own key.
const keyOf = (block) => block.dataset.key ?? block.written;

// A table that has no rows for a while comes back as the reader left it.
const absentTables = new Set();

async function update(html) {
  const shown = new Map([...absentTables, ...main.children].map((block) => [keyOf(block), block]));
  const changes = [];
  const blocks = parse(html).map((source) => {
    source.written = source.outerHTML;
    const block = shown.get(keyOf(source)) ?? source;
    shown.delete(keyOf(source));
    if (block === source || block.written !== source.written) changes.push([block, source]);
    block.written = source.written;
    return block;
  });
  const keepInPlace = anchor(blocks);
  for (const block of [...main.children].filter((it) => !blocks.includes(it))) {
    if (block.matches(".table")) absentTables.add(block);
    block.remove();
  }
  // A block that stays is not moved, since that would lose its scrolling.
  blocks.forEach((block, place) => {
    if (main.children[place] !== block) main.insertBefore(block, main.children[place] ?? null);
  });
  for (const [block, source] of changes) await showBlock(block, source, timeAxis);
  keepInPlace();
  await timeAxis.redraw();
}

// A function that scrolls the first of `blocks` that is in view back to where it is now.
function anchor(blocks) {
  const isInView = (block) => block.isConnected && !block.matches(".state") && block.getBoundingClientRect().bottom > 0;
  const first = scrollY > 0 && blocks.find(isInView);
  const top = first && first.getBoundingClientRect().top;
  return () => {
    const moved = first && first.getBoundingClientRect().top - top;
    if (Math.abs(moved) >= 1) scrollBy(0, moved);
  };
}

// The account's own process serves this page, so a stopped account shows only as silence.
function showSilence(state) {
  const since = lastAnswer.toLocaleTimeString();
  offline.textContent = state && `${state}. The account has not answered since ${since}, and this is the last that it showed.`;
  if (state) main.querySelector(".state").prepend(offline);
  else offline.remove();
  document.title = state ? `${state}: ${title}` : title;
  document.body.classList.toggle("offline", state !== "");
}

// The page's new body, or nothing if the account does not give it.
async function askForBody() {
  try {
    const reply = await fetch("body", { signal: AbortSignal.timeout(5000) });
    if (!reply.ok) throw new Error(reply.statusText);
    const html = await reply.text();
    lastAnswer = new Date();
    showSilence("");
    return html;
  } catch (error) {
    // A TypeError is a connection that was refused or lost.
    showSilence(error instanceof TypeError ? "Stopped, or out of reach" : "Not updating");
  }
}

async function refresh() {
  try {
    const html = await askForBody();
    if (html && pointersDown.size === 0) await update(html);
  } finally {
    setTimeout(refresh, 1000);
  }
}

firstShown.then(refresh);
