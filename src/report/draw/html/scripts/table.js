// Makes a table sort, filter and scroll.

const IS_NARROW = matchMedia("(max-width: 600px)").matches;
// A table with more rows than this gets a filter.
const FEW_ROWS = 12;
const ROWS_WITHOUT_SCROLLING = 25;
// The rows that are laid out at first, and again each time the reader nears the last.
const MORE_ROWS = 250;
const TEXT_ORDER = new Intl.Collator("en", { numeric: true });

// What a cell sorts by, or null if it has no value.
function sortValue(cell) {
  const text = cell.textContent;
  if (text === "" || text === "n/a") return null;
  return cell.classList.contains("number") ? parseFloat(text.replace(/[$,<]/g, "")) : text;
}

class TableView {
  // The sorted column's header, and 1 for ascending or -1 for descending.
  #sortedBy = null;
  #direction = 1;
  #limit = MORE_ROWS;

  constructor(element) {
    this.element = element;
    this.scroller = element.querySelector(".scroll");
    this.body = element.querySelector("tbody");
    const head = element.querySelector("thead tr");
    this.#bringResultForward(head);
    this.headers = [...head.cells];
    [this.tools, this.hint] = parse(
      `<div class="tools"><input type="search" placeholder="Filter" aria-label="Filter the rows"><span class="note"></span></div>
       <p class="note" hidden></p>`,
    );
    [this.filter, this.count] = this.tools.children;
    element.prepend(this.tools);
    element.append(this.hint);
    this.filter.oninput = () => this.#showFromTop();
    for (const header of this.headers.filter((it) => !it.matches(".unsorted"))) {
      const [button] = parse('<button type="button" title="Sort"></button>');
      button.append(...header.childNodes);
      button.onclick = () => this.#sort(header);
      header.append(button);
    }
    this.scroller.onscroll = () => this.#onScroll();
    const resizes = new ResizeObserver(() => this.#fit());
    for (const box of [this.scroller, this.body]) resizes.observe(box);
  }

  // Shows the rows of the table element `source`, in the order and at the place that the reader chose.
  load(source) {
    this.total = Number(source.dataset.rows);
    this.rows = [...source.querySelector("tbody").rows];
    this.rows.forEach((row) => this.#bringResultForward(row));
    this.packed = source.querySelector(":scope > script");
    this.unpacking = null;
    this.tools.hidden = this.total <= FEW_ROWS && this.filter.value === "";
    this.element.classList.toggle("many-rows", this.total > FEW_ROWS);
    this.element.classList.toggle("scrolls-down", this.total > ROWS_WITHOUT_SCROLLING);
    return this.#show();
  }

  #bringResultForward(row) {
    const result = row.cells[this.element.dataset.result];
    if (IS_NARROW && result?.cellIndex > 1) row.cells[0].after(result);
  }

  async #unpack() {
    const rest = parse(await contents(this.packed));
    rest.forEach((row) => this.#bringResultForward(row));
    this.rows = this.rows.concat(rest);
  }

  // Each click goes on from ascending to descending, and then to the table's own order.
  #sort(header) {
    const wasAscending = this.#sortedBy === header && this.#direction === 1;
    this.#sortedBy = this.#sortedBy === header && !wasAscending ? null : header;
    this.#direction = wasAscending ? -1 : 1;
    for (const other of this.headers) other.removeAttribute("aria-sort");
    this.#sortedBy?.setAttribute("aria-sort", wasAscending ? "descending" : "ascending");
    this.#showFromTop();
  }

  #sorted(rows) {
    if (!this.#sortedBy) return rows;
    const valued = rows.map((row) => [sortValue(row.cells[this.#sortedBy.cellIndex]), row]);
    valued.sort(([one], [other]) => {
      if (one === null || other === null) return (one === null) - (other === null);
      return this.#direction * (typeof one === "number" ? one - other : TEXT_ORDER.compare(one, other));
    });
    return valued.map(([, row]) => row);
  }

  // The rows that have each word of the filter.
  #matching(words) {
    if (words.length === 0) return this.rows;
    const text = (row) => [...row.cells].filter((cell) => !cell.matches(".command")).map((cell) => cell.textContent);
    return this.rows.filter((row) => {
      row.words ??= text(row).join(" ").toLowerCase();
      return words.every((word) => row.words.includes(word));
    });
  }

  #showFromTop() {
    this.scroller.scrollTop = 0;
    this.#limit = MORE_ROWS;
    return this.#show();
  }

  async #show() {
    const needsAll = this.filter.value !== "" || this.#sortedBy || this.#limit > this.rows.length;
    if (this.packed && needsAll) await (this.unpacking ??= this.#unpack());
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const rows = this.#sorted(this.#matching(words));
    const found = words.length > 0 ? rows.length : this.total;
    const shown = rows.slice(0, this.#limit);
    // Laying a long table out again takes a while.
    if (shown.length !== this.body.rows.length || shown.some((row, n) => row !== this.body.rows[n])) {
      const { scrollLeft, scrollTop } = this.scroller;
      this.body.replaceChildren(...shown);
      this.scroller.scrollTo(scrollLeft, scrollTop);
      this.#blurCutColumns(true);
    }
    const [some, all] = [found, this.total].map((count) => count.toLocaleString("en"));
    this.count.textContent = words.length > 0 ? `${some} of ${all} rows` : `${all} rows`;
    this.hasMore = found > this.#limit;
    this.element.dataset.inPrint = found < this.total || this.hasMore ? `These are ${shown.length} of its ${all} rows.` : "";
  }

  #onScroll() {
    const { scrollTop, clientHeight, scrollHeight } = this.scroller;
    this.#blurCutColumns();
    if (!this.hasMore || scrollTop + 2 * clientHeight < scrollHeight) return;
    this.hasMore = false;
    this.#limit += MORE_ROWS;
    this.#show();
  }

  #fit() {
    const { scrollWidth, clientWidth, scrollHeight, clientHeight, style } = this.scroller;
    const more = [scrollHeight > clientHeight + 1 && "rows", scrollWidth > clientWidth + 1 && "columns"].filter(Boolean);
    this.hint.hidden = more.length === 0;
    this.hint.textContent = `Scroll the table for more ${more.join(" and ")}.`;
    // A scroll then comes to rest with a column just after the first.
    style.scrollPaddingLeft = `${this.headers[0].offsetWidth}px`;
    style.scrollSnapType = "x proximity";
    this.#blurCutColumns();
  }

  // Part of a number looks like another number, so a column can be read only while all of it is in sight.
  #blurCutColumns(hasNewRows) {
    const from = this.headers[0].getBoundingClientRect().right;
    const to = this.scroller.getBoundingClientRect().left + this.scroller.clientWidth;
    const isCut = this.headers.map((header, column) => {
      const { left, right } = header.getBoundingClientRect();
      const canFit = right - left <= to - from;
      return column > 0 && canFit && (left < from - 2 || right > to + 2);
    });
    this.headers.forEach((header, column) => {
      if (!hasNewRows && header.classList.contains("cut") === isCut[column]) return;
      header.classList.toggle("cut", isCut[column]);
      for (const row of this.body.rows) row.cells[column]?.classList.toggle("cut", isCut[column]);
    });
  }
}
