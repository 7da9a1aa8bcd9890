// A counterexample's cut, and the messages that led to it.

/** How many of the latest writes have a trail, and how many messages back it goes. */
const TRAILS = 6, TRAIL = 4;

class Cut {
  /**
   * @param {Counterexample} counterexample
   * @param {Run} run
   * @param {Axis} axis
   */
  constructor({ cut, readings }, run, axis) {
    this.states = cut;
    this.readings = readings;
    /** The events that wrote the readings. The last one completed the counterexample. */
    this.writes = readings.filter(r => r.written > 0).map(r => ({ node: r.node, state: r.written })).sort((a, b) => axis.of(a) - axis.of(b));

    /** A message led to the cut if it was received within this one. */
    this.causes = readings.length > 0 ? run.past(readings) : Int32Array.from(cut);

    /** @type {Set<number>} the last message before each write, the last before that was sent, and so on */
    this.trail = new Set();
    for (let event of this.writes.slice(-TRAILS)) {
      for (let hop = 0; hop < TRAIL; hop++) {
        const { inbox, receives } = run.lanes[event.node];
        let last = lastAtMost(receives, event.state);
        while (last >= 0 && !run.isReal(inbox + last)) last--;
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
   * Returns where the cut crosses each lane: between two events, and as near to upright as it can.
   * @param {Sheet} sheet
   */
  crossings({ axis, scale }) {
    const gap = 10 / scale, front = this.front(axis), nexts = this.states.map((state, node) => axis.x[node][state + 1] ?? Infinity);
    const upright = nexts.reduce((x, next) => next > front ? Math.min(x, (front + next) / 2) : x, front + gap);
    return nexts.map((next, node) => next > front ? upright : next - Math.min(gap, (next - axis.x[node][this.states[node]]) / 2));
  }
}
