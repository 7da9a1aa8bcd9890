// A counterexample's cut, and the messages that led to it.

/** How many messages back a trail goes from each write. */
const TRAIL = 4;

class Cut {
  /**
   * @param {Counterexample} counterexample
   * @param {Run} run
   * @param {boolean} indirect whether such messages are real, and not the clocks' order
   */
  constructor({ cut, readings }, run, indirect) {
    this.states = cut;
    this.readings = readings;
    this.writes = readings.filter(r => r.written > 0).map(r => ({ node: r.node, state: r.written }));

    /** A message led to the cut if it was received within this one. */
    this.causes = readings.length > 0 ? run.past(readings) : Int32Array.from(cut);

    /** @type {Set<number>} the last message before each write, the last before that was sent, and so on */
    this.trail = new Set();
    for (let event of this.writes) {
      for (let hop = 0; hop < TRAIL; hop++) {
        const { inbox, receives } = run.lanes[event.node];
        let last = lastAtMost(receives, event.state);
        while (!indirect && last >= 0 && run.indirect[inbox + last]) last--;
        if (last < 0) break;
        this.trail.add(inbox + last);
        event = run.send(inbox + last);
      }
    }
  }

  /**
   * Returns the position of the latest event within the cut.
   * @param {Axis} axis
   */
  front(axis) {
    return this.states.reduce((x, state, node) => Math.max(x, axis.of({ node, state })), 0);
  }

  /**
   * Returns the write that completed the counterexample.
   * @param {Axis} axis
   */
  lastWrite(axis) {
    return this.writes.toSorted((a, b) => axis.of(a) - axis.of(b)).at(-1) ?? null;
  }

  /**
   * Returns where the cut crosses each lane: between two events, and as near to upright as it can.
   * @param {Sheet} sheet
   */
  crossings({ axis, scale }) {
    const gap = 10 / scale, front = this.front(axis), nexts = this.states.map((state, node) => axis.x[node][state + 1] ?? Infinity);
    const upright = nexts.reduce((x, next) => next > front ? Math.min(x, (front + next) / 2) : x, front + gap);
    return nexts.map((next, node) => next > front ? upright : next - Math.min(gap, (next - axis.x[node][this.states[node]]) / 2));
  }
}
