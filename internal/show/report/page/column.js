// The versions of one variable of one member.

class Column {
  /** @type {Float64Array | undefined} */
  #heights;

  /**
   * @param {PackedColumn} packed
   * @param {PackedRun} run
   * @param {Member} member
   */
  constructor(packed, run, member) {
    this.member = member;
    this.variable = run.variables[packed.variable];
    this.texts = run.texts;
    this.states = integers(packed.states);
    this.values = integers(packed.values);
    this.sites = packed.sites;
    this.sizes = integers(packed.sizes);
    this.packed = packed;
  }

  /**
   * Returns the version that a state has, or -1.
   * @param {number} state
   */
  version(state) {
    return lastAtMost(this.states, state);
  }

  /**
   * Returns "" where there is no value, and for a collection only its brackets.
   * @param {number} version
   */
  text(version) {
    return version < 0 ? "" : this.texts[this.values[version]];
  }

  /**
   * Returns -1 for what is no collection.
   * @param {number} version
   */
  size(version) {
    return this.sizes[version] ?? -1;
  }

  /** What a plot shows of each version, or NaN. */
  get heights() {
    return this.#heights ??= Float64Array.from(this.values, (value, version) =>
      this.variable.plot !== "size" ? parseFloat(this.texts[value]) : this.size(version) < 0 ? NaN : this.size(version));
  }

  /**
   * Replays a collection's edits. The result may lack entries, but has no wrong one.
   * @param {number} version
   * @returns {{entries: [string, string][], edits: [string, string][]}} edits are what the version itself changed
   */
  collection(version) {
    const [fresh, ends, keys, values] = [this.packed.fresh, this.packed.ends, this.packed.keys, this.packed.entries].map(integers);
    const since = fresh[lastAtMost(fresh, version)];
    /** @type {Map<string, string>} */
    const entries = new Map();
    /** @type {[string, string][]} */
    const edits = [];
    for (let i = ends[since - 1] ?? 0; i < ends[version]; i++) {
      const key = this.texts[keys[i]], entry = this.texts[values[i]];
      if (entry) entries.set(key, entry);
      else entries.delete(key);
      if (since < version && i >= ends[version - 1]) edits.push([key, entry]);
    }
    return { entries: [...entries].sort(([a], [b]) => Number(a) - Number(b) || (a < b ? -1 : 1)), edits };
  }
}
