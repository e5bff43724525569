// Brings a page to life: its charts, its tables, the dialogs that rows open, and the buttons that copy.

// Has the tables and charts of `block` show those of `source`, which is the block or a newer copy of it.
async function showBlock(block, source, axis) {
  if (block.matches(".table")) await (block.view ??= new TableView(block)).load(source);
  const sources = source.querySelectorAll("figure");
  for (const [n, figure] of block.querySelectorAll("figure").entries()) await showChart(figure, sources[n], axis);
}

// `aria-busy` stands on `container` until all of it is drawn.
async function showAll(container, axis) {
  container.ariaBusy = true;
  for (const block of [...container.children]) await showBlock(block, block, axis);
  await axis.redraw();
  container.ariaBusy = null;
}

async function openDetail(place) {
  const dialog = document.createElement("dialog");
  const axis = new TimeAxis();
  const sheet = dialog.appendChild(document.createElement("article"));
  sheet.append(...parse(await contents(document.querySelector("#details").children[place])));
  dialog.onclick = ({ target }) => {
    if (target === dialog || target.matches(".close")) dialog.close();
  };
  dialog.onclose = () => {
    dialog.remove();
    axis.redraw();
  };
  document.body.appendChild(dialog).showModal();
  await showAll(sheet, axis);
}

// Where the browser forbids the clipboard, as in a notebook, the command is left selected.
async function copyCommand(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
  } catch {
    code.hidden = false;
    getSelection().selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-detail]")) openDetail(target.dataset.detail);
  if (target.matches("button.copy")) copyCommand(target);
});

const main = document.querySelector("main");
const timeAxis = new TimeAxis();
const firstShown = showAll(main, timeAxis);
