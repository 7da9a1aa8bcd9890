// What is shown and chosen. The parts of the page change it, and listen to it.

/** @typedef {"run" | "row" | "event" | "style" | "view"} Change */

/** How many events of a run a jump brings into view. */
const CLOSE_UP = 50;

class Scene {
  #listeners = new EventTarget();
  #requests = 0;
  /** Until the user picks an axis, a whole run is shown by time, and a cut event by event. */
  #axisPicked = false;

  /** @type {Row | null} */
  row = null;
  /** @type {RunEvent | null} */
  event = null;
  /** @type {Cut | null} the row's counterexample, if it is of this run */
  cut = null;
  /** @type {Variable | undefined} what colours the lanes */
  mode;
  onlyCauses = true;

  /** The part of the axis in view, and how many pixels of lanes are above it. */
  from = 0;
  to = 1;
  scrolled = 0;

  /**
   * @param {Index} index
   * @param {Run} run
   */
  constructor(index, run) {
    this.index = index;
    this.run = run;
    this.axis = new Axis(run, run.start !== "");
    this.mode = this.#likeliestMode();
    this.showAll();
  }

  /** @param {number} number */
  static async load(number) {
    return new Run(await unpack(document.querySelectorAll("script.history")[number]), number);
  }

  /**
   * Calls a listener now, and after each of some changes.
   * @param {Change[]} changes
   * @param {() => void} listener
   */
  watch(changes, listener) {
    for (const change of changes) this.#listeners.addEventListener(change, listener);
    listener();
  }

  /** @param {Change[]} changes */
  announce(...changes) {
    for (const change of changes) this.#listeners.dispatchEvent(new Event(change));
  }

  /**
   * Shows a run, and reports false if another was asked for meanwhile.
   * @param {number} number
   */
  async chooseRun(number) {
    const request = ++this.#requests;
    if (number === this.run.number) return true;
    const run = await Scene.load(number);
    if (request !== this.#requests) return false;
    this.axis = new Axis(run, run.start !== "" && (this.axis.timed || !this.#axisPicked));
    this.run = run;
    this.event = null;
    this.scrolled = 0;
    this.mode = this.mode && run.variable(this.mode) || this.#likeliestMode();
    this.#findCut();
    this.showAll();
    this.announce("run", "row", "event", "style");
    return true;
  }

  #likeliestMode() {
    return this.index.modes.map(table => this.run.variable(table)).find(variable => variable?.mode);
  }

  /** @param {Row} row */
  async chooseRow(row) {
    if (!await this.chooseRun(row.counterexample?.run ?? this.run.number)) return;
    this.row = row;
    this.#findCut();
    this.announce("row", "style");
    if (this.cut) {
      this.showCut();
      this.chooseEvent(this.cut.writes.at(-1) ?? null);
    }
  }

  #findCut() {
    const c = this.row?.counterexample;
    this.cut = c?.run === this.run.number ? new Cut(c, this.run, this.axis) : null;
  }

  /** @param {RunEvent | null} event */
  chooseEvent(event) {
    this.event = event;
    this.announce("event");
  }

  /**
   * Chooses an event, and brings it into view.
   * @param {RunEvent} event
   */
  visit(event) {
    const x = this.axis.of(event), span = this.to - this.from;
    if (x < this.from + span / 20 || x > this.to - span / 20) this.show(x - span / 2, x + span / 2);
    this.chooseEvent(event);
  }

  /** @param {boolean} timed */
  chooseAxis(timed) {
    this.#axisPicked = true;
    this.#useAxis(timed);
  }

  /** @param {boolean} timed */
  #useAxis(timed) {
    if (timed === this.axis.timed) return;
    const from = this.axis.placeAt(this.from), to = this.axis.placeAt(this.to);
    this.axis = new Axis(this.run, timed);
    this.show(this.axis.ofPlace(from), this.axis.ofPlace(to));
    this.announce("style");
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  show(from, to) {
    const margin = this.axis.end / 50, span = clamp(to - from, 8 * this.axis.step, this.axis.end + 2 * margin);
    const overhang = Math.min(margin, span / 2);
    this.from = clamp((from + to - span) / 2, -overhang, this.axis.end + overhang - span);
    this.to = this.from + span;
    this.announce("view");
  }

  showAll() {
    if (!this.#axisPicked) this.#useAxis(this.run.start !== "");
    this.show(-this.axis.end, 2 * this.axis.end);
  }

  showCut() {
    if (!this.cut) return;
    if (!this.#axisPicked) this.#useAxis(false);
    const end = this.cut.front(this.axis), place = this.axis.placeAt(end);
    const near = this.cut.writes.map(write => this.axis.of(write)).filter(x => x >= this.axis.ofPlace(place - 3 * CLOSE_UP));
    const start = Math.min(this.axis.ofPlace(place - CLOSE_UP), ...near), span = Math.max(end - start, 8 * this.axis.step);
    this.show(end - 1.05 * span, end + 0.3 * span);
  }

  /**
   * Shows a change of mode from close by, with no invariant in the way.
   * @param {VariableID} id
   * @param {RunEvent} event
   */
  showChange(id, event) {
    const variable = this.run.variable(id);
    if (variable?.mode) this.mode = variable;
    this.row = this.cut = null;
    if (!this.#axisPicked) this.#useAxis(false);
    const place = this.axis.placeAt(this.axis.of(event));
    this.show(this.axis.ofPlace(place - CLOSE_UP), this.axis.ofPlace(place + CLOSE_UP / 2));
    this.announce("row", "style");
    this.chooseEvent(event);
  }

  /** @param {number} share of the view's width */
  pan(share) {
    const by = share * (this.to - this.from);
    this.show(this.from + by, this.to + by);
  }

  /**
   * @param {number} factor by which the span in view grows
   * @param {number} [fixed] the position that stays put: by default the chosen event's, or the middle
   */
  zoom(factor, fixed) {
    const chosen = this.event ? this.axis.of(this.event) : NaN;
    fixed ??= this.from < chosen && chosen < this.to ? chosen : (this.from + this.to) / 2;
    factor = Math.max(factor, 8 * this.axis.step / (this.to - this.from));
    this.show(fixed - factor * (fixed - this.from), fixed + factor * (this.to - fixed));
  }
}
