// The table of invariants: searching, filtering, sorting, and the download of ticked rows.

const ROWS_AT_A_TIME = 200;

class Table {
  /** @type {Set<Row>} */
  ticked = new Set();
  /** @type {Row[]} */
  matching = [];
  /** @type {Map<Row, HTMLElement>} */
  shown = new Map();
  sortedBy = "rank";
  descending = false;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.rows = scene.index.rows;
    this.body = find("#rows tbody", HTMLElement);
    this.search = find("#search", HTMLInputElement);
    this.tickAll = find("#tick-all", HTMLInputElement);
    this.filters = [
      this.#filter("scope", row => row.scope ? [row.scope] : []),
      this.#filter("role", row => row.roles),
      this.#filter("variable", row => row.variables.map(variableName)),
    ];

    find("#filters", HTMLElement).addEventListener("input", () => this.#refresh());
    find("#more-rows", HTMLElement).addEventListener("click", () => this.#showMore());
    find("#download", HTMLElement).addEventListener("click", () => this.#download());
    this.tickAll.addEventListener("change", () => this.#tick(this.matching, this.tickAll.checked));
    this.body.addEventListener("keydown", e => this.#moveFocus(e));
    for (const heading of document.querySelectorAll("th[data-sort]")) {
      heading.addEventListener("click", () => this.#sortBy(heading));
    }
    document.addEventListener("keydown", e => {
      if (e.key !== "/" || e.target === this.search) return;
      e.preventDefault();
      this.search.focus();
    });
    scene.watch(["row"], () => this.#mark());
    this.#refresh();
  }

  /**
   * Fills the select of a filter, and returns its test.
   * @param {string} noun
   * @param {(row: Row) => string[]} of
   */
  #filter(noun, of) {
    const select = find(`#by-${noun}`, HTMLSelectElement), choices = [...new Set(this.rows.flatMap(of))].sort();
    setOptions(select, [`Any ${noun}`, ...choices]);
    return (/** @type {Row} */ row) => select.selectedIndex === 0 || of(row).includes(choices[select.selectedIndex - 1]);
  }

  /** @param {Element} heading */
  #sortBy(heading) {
    const key = heading.getAttribute("data-sort") ?? "";
    this.descending = key === this.sortedBy ? !this.descending : key === "support";
    this.sortedBy = key;
    document.querySelector("th[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", this.descending ? "descending" : "ascending");
    this.#refresh();
  }

  #refresh() {
    const words = this.search.value.toLowerCase().split(/\s+/);
    this.matching = this.rows.filter(row => {
      const text = `${row.verdict} ${row.text} ${row.meaning ?? ""} ${row.doubtful ? "doubtful" : ""}`.toLowerCase();
      return words.every(word => text.includes(word)) && this.filters.every(passes => passes(row));
    });
    if (this.sortedBy === "text") this.matching.sort((a, b) => a.text < b.text ? -1 : 1);
    if (this.sortedBy === "support") this.matching.sort((a, b) => (a.support ?? 0) - (b.support ?? 0));
    if (this.descending) this.matching.reverse();

    const why = this.rows.length > 0 && this.matching.length === 0 ? "No invariant matches." : this.scene.index.why;
    fill(find("#no-rows", HTMLElement), why).hidden = why === "";
    this.shown.clear();
    fill(this.body);
    this.#showMore();
  }

  #showMore() {
    for (const row of this.matching.slice(this.shown.size, this.shown.size + ROWS_AT_A_TIME)) {
      // Any other order scatters the rows of a section.
      if (this.sortedBy === "rank" && row.section !== this.matching[this.shown.size - 1]?.section) {
        this.body.append(el("tr", { class: "section" }, el("th", { colspan: "4" }, row.section)));
      }
      this.shown.set(row, this.body.appendChild(this.#element(row)));
    }
    find("#more-rows", HTMLElement).hidden = this.shown.size === this.matching.length;
    this.#mark();
  }

  /** @param {Row} row */
  #element(row) {
    const box = el("input", { type: "checkbox", "aria-label": `Tick ${row.text}` });
    box.addEventListener("change", () => this.#tick([row], box.checked));
    const tr = el("tr", {},
      el("td", {}, box),
      el("td", {}, verdictBadge(row.verdict)),
      el("td", {}, el("button", {}, invariantText(row)), meaningOf(row), ...notesOf(row)),
      el("td", { class: "number dim" }, row.support !== undefined && grouped(row.support)));
    tr.addEventListener("click", async e => {
      if (e.target === box) return;
      await this.scene.chooseRow(row);
      find("#diagram", HTMLElement).scrollIntoView({ block: "nearest" });
    });
    return tr;
  }

  /**
   * Makes the table one stop for Tab, by letting the arrows move within it.
   * @param {KeyboardEvent} e
   */
  #moveFocus(e) {
    const rows = [...this.shown.values()], at = rows.findIndex(tr => tr.contains(document.activeElement));
    const next = rows[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 }[e.key] ?? -1];
    if (!next) return;
    e.preventDefault();
    this.#admitFocus(next);
    next.querySelector(e.target instanceof HTMLInputElement ? "input" : "button")?.focus();
  }

  /** @param {HTMLElement | undefined} only */
  #admitFocus(only) {
    for (const tr of this.shown.values()) {
      for (const control of tr.querySelectorAll("input, button")) control.setAttribute("tabindex", tr === only ? "0" : "-1");
    }
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} ticked
   */
  #tick(rows, ticked) {
    for (const row of rows) this.ticked[ticked ? "add" : "delete"](row);
    this.#mark();
  }

  /** Shows what is chosen and ticked. */
  #mark() {
    for (const [row, tr] of this.shown) {
      tr.setAttribute("aria-current", String(row === this.scene.row));
      for (const box of tr.querySelectorAll("input")) box.checked = this.ticked.has(row);
    }
    const elements = [...this.shown.values()];
    this.#admitFocus(elements.find(tr => tr.contains(document.activeElement)) ?? (this.scene.row && this.shown.get(this.scene.row)) ?? elements[0]);

    const ticked = this.matching.filter(row => this.ticked.has(row)).length, { length } = this.matching;
    this.tickAll.checked = ticked > 0 && ticked === length;
    this.tickAll.indeterminate = ticked > 0 && ticked < length;
    find("#download", HTMLButtonElement).disabled = this.ticked.size === 0;
    fill(find("#row-count", HTMLElement), length < this.rows.length && `${grouped(length)} of `, counted(this.rows.length, "row"), `, ${grouped(this.ticked.size)} ticked`);
  }

  #download() {
    const { summary, skew } = this.scene.index;
    const lines = [`# Chosen from a report on ${summary}.`, `# To test later runs: cutmine check ${skew && `--skew ${skew} `}FILE RUN...`];
    for (const row of this.rows.filter(row => this.ticked.has(row))) {
      const caveat = row.verdict === "mined" || row.verdict === "holds" ? "" : `In that report: ${row.verdict}.`;
      const comment = [row.doubtful && "(doubtful)", row.meaning, caveat].filter(Boolean).join(" ");
      lines.push("", ...comment ? [`# ${printable(comment)}`] : [], row.text);
    }
    const href = URL.createObjectURL(new Blob([`${lines.join("\n")}\n`], { type: "text/plain" }));
    el("a", { href, download: "invariants.txt" }).click();
  }
}

/**
 * @param {Row["verdict"]} verdict
 * @param {string} text
 */
function verdictBadge(verdict, text = verdict) {
  return el("span", { class: "verdict", "data-verdict": verdict }, text);
}

/** @param {Row} row */
function meaningOf({ meaning, doubtful }) {
  const mark = doubtful && el("span", { class: "doubt", title: "A sound run may well fail it" }, "(doubtful) ");
  return (meaning || mark) && el("p", { class: "dim" }, mark, meaning);
}

/**
 * Returns why a verdict is unknown, or may mean less than it seems.
 * @param {Row} row
 */
function notesOf({ notes = [] }) {
  return notes.map(note => el("p", { class: "note" }, `Note: ${note}`));
}

/**
 * Sets an invariant so that its claim stands out from its scope and quantifier.
 * @param {Row} row
 */
function invariantText({ text, scope }) {
  const rest = text.slice(scope.length), quantifier = rest.match(/^\s+(forall|exists) ("[^"]*"|[^":])*: /)?.[0] ?? "";
  return el("code", {}, el("span", { class: "scope" }, scope), el("span", { class: "dim" }, quantifier), rest.slice(quantifier.length));
}
