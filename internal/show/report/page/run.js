// One run in typed arrays, and what happened before what.

/**
 * @typedef {{node: number, state: number, site?: number}} RunEvent the one that takes a node into a state, and which of its lines is meant
 * @typedef {{name: string, node: number, columns: Column[], pointStates: Int32Array, points: Int32Array}} Member
 *
 * @typedef {object} Lane
 * @property {string} name
 * @property {number} events
 * @property {Float64Array} times by state: nanoseconds from the run's start
 * @property {Uint8Array} flags by state
 * @property {string[]} labels by state: what the log says in words, if it does
 * @property {Member[]} members
 * @property {number} inbox the index of the first message to it
 * @property {Int32Array} receives the state in which each of those was received
 */

const WRITES = 1, IDLE = 2, UNREAD = 4;

class Run {
  /**
   * @param {PackedRun} packed
   * @param {number} number
   */
  constructor(packed, number) {
    this.number = number;
    this.start = packed.start;
    this.trustsClocks = packed.trustsClocks;
    this.divided = packed.divided;
    this.order = new Int32Array(packed.order);
    this.variables = packed.variables;
    this.faults = packed.faults;

    this.from = integers(packed.messages.from);
    this.sent = integers(packed.messages.sent);
    this.to = integers(packed.messages.to);
    this.received = integers(packed.messages.received);
    this.indirect = new Uint8Array(this.to.length);
    for (const message of integers(packed.messages.indirect)) this.indirect[message] = 1;

    this.lanes = packed.nodes.map((_, node) => this.#lane(packed, node));
    this.columns = this.lanes.flatMap(lane => lane.members.flatMap(member => member.columns));
  }

  /**
   * @param {PackedRun} packed
   * @param {number} node
   * @returns {Lane}
   */
  #lane(packed, node) {
    const { name, events, ...own } = packed.nodes[node];
    const times = new Float64Array(events + 1), flags = new Uint8Array(events + 1);
    own.times.forEach((step, i) => times[i + 1] = times[i] + step);
    for (const state of integers(own.idle)) flags[state] |= IDLE;
    for (const state of integers(own.unread)) flags[state] |= UNREAD;

    const members = own.members.map(m => {
      /** @type {Member} */
      const member = { name: m.name, node, columns: [], pointStates: integers(m.pointStates), points: integers(m.points) };
      member.columns = m.columns.map(column => new Column(column, packed, member));
      for (const column of member.columns) for (const state of column.states) flags[state] |= WRITES;
      return member;
    });
    const inbox = lastAtMost(this.to, node - 1) + 1;
    const labels = Array.from(integers(own.labels), text => packed.texts[text]);
    return { name, events, times, flags, labels, members, inbox, receives: this.received.subarray(inbox, lastAtMost(this.to, node) + 1) };
  }

  /** @param {VariableID} id */
  variable(id) {
    return this.variables.find(v => v.role === id.role && v.name === id.name);
  }

  /** @param {Variable | undefined} variable */
  columnsOf(variable) {
    return this.columns.filter(column => column.variable === variable);
  }

  /**
   * Reports whether a message is surely one, and not the order that trusted clocks or a shared process add.
   * @param {number} message
   */
  isReal(message) {
    return !((this.trustsClocks || this.divided) && this.indirect[message]);
  }

  /** @param {number} message */
  send(message) {
    return { node: this.from[message], state: this.sent[message] };
  }

  /** @param {number} message */
  receive(message) {
    return { node: this.to[message], state: this.received[message] };
  }

  /** @param {RunEvent} event */
  receivedAt({ node, state }) {
    const { inbox, receives } = this.lanes[node], messages = [];
    for (let i = lastAtMost(receives, state); receives[i] === state; i--) messages.unshift(inbox + i);
    return messages.filter(i => this.isReal(i));
  }

  /** @param {RunEvent} event */
  sentAt({ node, state }) {
    const messages = [];
    for (let i = 0; i < this.sent.length; i++) if (this.sent[i] === state && this.from[i] === node) messages.push(i);
    return messages.filter(i => this.isReal(i));
  }

  /**
   * Returns the least cut that holds some events. Of one event, that is its vector clock.
   * @param {RunEvent[]} events
   */
  past(events) {
    const cut = new Int32Array(this.lanes.length), followed = new Int32Array(this.lanes.length);
    const pending = [...events];
    for (let event; (event = pending.pop());) {
      const { node, state } = event, { inbox, receives } = this.lanes[node];
      for (cut[node] = Math.max(cut[node], state); receives[followed[node]] <= state; followed[node]++) {
        const send = this.send(inbox + followed[node]);
        if (send.state > cut[send.node]) pending.push(send);
      }
    }
    return cut;
  }
}
