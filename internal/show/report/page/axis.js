// Where events lie from left to right: by their times, or one after another.

/** The most by which events of one instant are moved apart, in nanoseconds. */
const NUDGE = 2000;

class Axis {
  /**
   * @param {Run} run
   * @param {boolean} timed
   */
  constructor(run, timed) {
    this.timed = timed;
    /** By node and state. Along a lane or a message it always rises, whatever the clocks say. */
    this.x = run.lanes.map(lane => new Float64Array(lane.events + 1).fill(-Infinity));
    /** By place in the run's order: the latest time so far, and the furthest position. */
    this.times = new Float64Array(run.order.length);
    this.reach = new Float64Array(run.order.length);

    const duration = run.lanes.reduce((most, lane) => Math.max(most, lane.times[lane.events]), 1);
    this.step = timed ? Math.min(NUDGE, duration / run.order.length / 20) : 1;
    const states = new Int32Array(run.lanes.length), heard = new Int32Array(run.lanes.length);
    let time = 0, reach = 0;
    for (let place = 0; place < run.order.length; place++) {
      const node = run.order[place], state = ++states[node], { times, inbox, receives } = run.lanes[node];
      let after = this.x[node][state - 1];
      for (; receives[heard[node]] === state; heard[node]++) {
        const message = inbox + heard[node];
        after = Math.max(after, this.x[run.from[message]][run.sent[message]]);
      }
      const x = this.x[node][state] = timed ? Math.max(times[state], after + this.step) : place;
      this.times[place] = time = Math.max(time, times[state]);
      this.reach[place] = reach = Math.max(reach, x);
    }
    this.end = reach + this.step;

    this.sent = new Float64Array(run.sent.length);
    this.received = new Float64Array(run.sent.length);
    for (let i = 0; i < run.sent.length; i++) {
      this.sent[i] = this.x[run.from[i]][run.sent[i]];
      this.received[i] = this.x[run.to[i]][run.received[i]];
    }
  }

  /** @param {RunEvent} event */
  of({ node, state }) {
    return Math.max(this.x[node][state], 0);
  }

  /** @param {number} time */
  ofTime(time) {
    return this.timed ? time : lastAtMost(this.times, time) + 0.5;
  }

  /**
   * Returns how far into the run's order a position is. It carries a view from one axis to another.
   * @param {number} x
   */
  placeAt(x) {
    return Math.max(lastAtMost(this.reach, x), 0);
  }

  /** @param {number} place */
  ofPlace(place) {
    return this.reach[clamp(place, 0, this.reach.length - 1)] ?? 0;
  }

  /**
   * Returns at most about so many round positions, with their labels.
   * @param {number} from
   * @param {number} to
   * @param {number} most
   */
  ticks(from, to, most) {
    const least = Math.max((to - from) / most, 1), power = 10 ** Math.floor(Math.log10(least));
    const gap = power * ([1, 2, 5].find(k => k * power >= least) ?? 10), ticks = [];
    const decimals = clamp(9 - Math.floor(Math.log10(gap)), 0, 9);
    for (let x = Math.max(Math.ceil(from / gap), 0) * gap; x <= to; x += gap) {
      ticks.push({ x, label: this.timed ? `${(x / 1e9).toFixed(decimals)} s` : grouped(x) });
    }
    return ticks;
  }
}

/**
 * @param {number} x
 * @param {number} least
 * @param {number} most
 */
function clamp(x, least, most) {
  return Math.max(least, Math.min(x, most));
}
