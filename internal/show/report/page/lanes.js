// The space-time diagram: a lane for each node, with its events, messages and faults, and the cut.

const AXIS_HEIGHT = 24, TALLEST_LANES = 440;

class Lanes {
  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.canvas = find("#lanes", HTMLCanvasElement);
    this.tally = el("span", { id: "drawn", class: "dim" });
    this.pitch = this.height = 0;
    scene.watch(["run"], () => {
      const { length } = scene.run.lanes;
      this.pitch = clamp(Math.floor(230 / length), length > 12 ? 18 : scene.run.lanes[0]?.labels.length ? 48 : 34, 56);
      this.height = Math.min(this.pitch * length, TALLEST_LANES);
      this.canvas.style.height = `${AXIS_HEIGHT + this.height}px`;
    });
    scene.watch(["event"], () => scene.event && this.#reveal(scene.event.node));
    keepDrawn(scene, this.canvas, () => this.#draw());
  }

  /** @param {number} node */
  y = node => AXIS_HEIGHT + Math.floor((node + 0.5) * this.pitch - this.scene.scrolled) + 0.5;

  /** @param {number} node */
  isInSight = node => this.y(node) > AXIS_HEIGHT && this.y(node) < AXIS_HEIGHT + this.height;

  /** @param {number} pixels */
  scroll(pixels) {
    this.scene.scrolled = clamp(this.scene.scrolled + pixels, 0, this.pitch * this.scene.run.lanes.length - this.height);
    this.scene.announce("view");
  }

  /** @param {number} node */
  #reveal(node) {
    const y = this.y(node) - AXIS_HEIGHT;
    this.scroll(y - clamp(y, this.pitch, this.height - this.pitch));
  }

  /**
   * Returns the event nearest to a position on the lane at a height, if the lane has any.
   * @param {number} x on the axis
   * @param {number} y in pixels
   */
  eventAt(x, y) {
    const node = Math.floor((y - AXIS_HEIGHT + this.scene.scrolled) / this.pitch);
    return y < AXIS_HEIGHT ? null : this.nearest(node, x);
  }

  /**
   * @param {number} node
   * @param {number} x on the axis
   */
  nearest(node, x) {
    if (!this.scene.run.lanes[node]?.events) return null;
    const xs = this.scene.axis.x[node], before = lastAtMost(xs, x);
    return { node, state: xs[before + 1] - x < x - xs[before] ? before + 1 : before };
  }

  #draw() {
    const { scene } = this, sheet = new Sheet(this.canvas, scene);
    const nodes = [...scene.run.lanes.keys()].filter(this.isInSight);
    this.#drawFrame(sheet, nodes);
    sheet.clipped(AXIS_HEIGHT, () => {
      for (const fault of scene.run.faults) this.#drawFault(sheet, fault);
      for (const node of nodes) this.#drawMode(sheet, node);
      this.#drawMessages(sheet);
      for (const node of nodes) this.#drawEvents(sheet, node);
      if (scene.cut) this.#drawCut(sheet, scene.cut);
      if (scene.event) this.#drawChosen(sheet, scene.event);
      for (const fault of scene.run.faults) this.#nameFault(sheet, fault);
    });
  }

  /**
   * @param {Sheet} sheet
   * @param {number[]} nodes
   */
  #drawFrame(sheet, nodes) {
    const { pen } = sheet, all = this.pitch * this.scene.run.lanes.length;
    pen.textAlign = "center";
    for (const { x, label } of sheet.axis.ticks(sheet.from, sheet.to, (sheet.right - sheet.left) / 90)) {
      if (sheet.pixel(x) > 48 + 3.3 * label.length && sheet.pixel(x) < sheet.right - 20) sheet.write(label, sheet.pixel(x), AXIS_HEIGHT / 2 + 1, theme.dim);
      pen.fillStyle = theme.rule;
      pen.fillRect(Math.round(sheet.pixel(x)), AXIS_HEIGHT - 3, 1, sheet.height);
    }
    if (all > this.height) {
      pen.fillStyle = theme.dim;
      pen.fillRect(sheet.width - 7, AXIS_HEIGHT + this.height * this.scene.scrolled / all, 3, this.height * this.height / all);
    }
    pen.textAlign = "left";
    sheet.write(sheet.axis.timed ? "time" : "order", 12, AXIS_HEIGHT / 2 + 1, theme.dim);
    pen.save();
    pen.font = `600 12px ${theme.sans}`;
    for (const node of nodes) sheet.write(this.scene.run.lanes[node].name, 12, this.y(node), theme.ink, sheet.left - 16);
    pen.restore();
  }

  /**
   * A node with several members has a stripe for each.
   * @param {Sheet} sheet
   * @param {number} node
   */
  #drawMode(sheet, node) {
    const { run, mode } = this.scene;
    const columns = run.lanes[node].members.flatMap(member => member.columns.filter(column => column.variable === mode));
    const height = Math.min(this.pitch - 4, 6 + 12 * columns.length), each = height / columns.length;
    columns.forEach((column, i) => drawBands(sheet, column, this.y(node) - 0.5 - height / 2 + i * each, each, false));
    sheet.pen.fillStyle = theme.dim;
    sheet.pen.fillRect(sheet.left, this.y(node) - 0.5, sheet.width, 0.6);
  }

  /**
   * @param {Sheet} sheet
   * @param {Fault} fault
   */
  #drawFault(sheet, fault) {
    const { pen } = sheet, [from, to] = faultSpan(fault, sheet.axis).map(x => sheet.nearPixel(x));
    pen.fillStyle = theme.bad;
    for (const node of fault.nodes.length > 0 ? fault.nodes : this.scene.run.lanes.keys()) {
      const top = this.y(node) - this.pitch / 2;
      pen.globalAlpha = 0.13;
      pen.fillRect(from, top, to - from, this.pitch);
      pen.globalAlpha = 1;
      pen.fillRect(from, top, 1.5, this.pitch);
      if (fault.to !== null) pen.fillRect(to, top, 1.5, this.pitch);
    }
  }

  /**
   * @param {Sheet} sheet
   * @param {Fault} fault
   */
  #nameFault(sheet, fault) {
    const laneOf = (/** @type {Fault} */ f) => f.nodes[0] ?? 0, { faults } = this.scene.run;
    const next = faults.slice(faults.indexOf(fault) + 1).find(other => laneOf(other) === laneOf(fault));
    const [from, to] = faultSpan(fault, sheet.axis).map(x => clamp(sheet.pixel(x), sheet.left, sheet.right));
    const room = (next ? sheet.nearPixel(sheet.axis.ofTime(next.from)) : sheet.right) - from - 6;
    const fits = (/** @type {string} */ text, /** @type {number} */ width) => sheet.pen.measureText(text).width <= width && text;
    const text = fits(fault.text, Math.min(room, to - from - 6)) || fits(fault.verb, room);
    const taken = this.scene.cut?.readings.some(r => r.node === laneOf(fault));
    if (text && !taken && to > sheet.left && this.pitch >= 30) sheet.write(text, from + 4, this.y(laneOf(fault)) - this.pitch / 2 + 6, theme.bad);
  }

  /** @param {Sheet} sheet */
  #drawMessages(sheet) {
    const { inView, messages } = chooseMessages(this.scene, sheet, this.isInSight), crowd = messages.length / sheet.width;
    sheet.pen.globalAlpha = clamp(0.12 / crowd, 0.16, 0.8);
    drawMessages(this.scene, sheet, messages, this.y, { colour: theme.message, thickness: 1 / devicePixelRatio, heads: crowd < 0.3 });
    sheet.pen.globalAlpha = 1;
    fill(this.tally, messages.length < inView ? `${grouped(messages.length)} of ${counted(inView, "message")} drawn` : counted(inView, "message"));
  }

  /**
   * Draws a dot for each event, larger if it writes. In a crowd it marks the pixels that have any.
   * @param {Sheet} sheet
   * @param {number} node
   */
  #drawEvents(sheet, node) {
    const { pen } = sheet, { flags, labels } = this.scene.run.lanes[node], x = sheet.axis.x[node], y = this.y(node);
    const first = lastAtMost(x, sheet.from) + 1, last = lastAtMost(x, sheet.to), crowded = last - first > sheet.width / 4;
    for (let state = first; state <= last; state++) {
      const pixel = sheet.pixel(x[state]);
      pen.fillStyle = crowded || !(flags[state] & WRITES) ? theme.dim : theme.ink;
      if (crowded) {
        pen.fillRect(Math.floor(pixel), y - 1.5, 1, 3);
        state = Math.max(state, lastAtMost(x, sheet.from + (Math.floor(pixel) + 1 - sheet.left) / sheet.scale));
      } else {
        sheet.dot(pixel, y, flags[state] & WRITES ? 3.2 : 1.9);
        const room = sheet.nearPixel(x[state + 2] ?? Infinity) - pixel - 8; // they are above and below by turns
        if (labels[state] && room > 70 && this.pitch >= 34 && !this.scene.cut) sheet.write(labels[state], pixel + 2, y + (state % 2 ? -10 : 10), theme.dim, Math.min(room, 260));
      }
    }
  }

  /**
   * Pales what is beyond the cut, and marks the writes that its readings come from.
   * @param {Sheet} sheet
   * @param {Cut} cut
   */
  #drawCut(sheet, cut) {
    const { pen } = sheet, line = new Path2D();
    cut.crossings(sheet).forEach((x, node) => {
      const pixel = Math.round(sheet.nearPixel(x)), y = this.y(node);
      line.lineTo(pixel, y - (node === 0 ? this.pitch : this.pitch / 4));
      line.lineTo(pixel, y + (node === cut.states.length - 1 ? this.pitch : this.pitch / 4));
    });
    const beyond = new Path2D(line);
    beyond.lineTo(sheet.width, this.y(cut.states.length));
    beyond.lineTo(sheet.width, this.y(-1));
    pen.globalAlpha = 0.5;
    pen.fillStyle = theme.card;
    pen.fill(beyond);
    pen.globalAlpha = 1;

    drawMessages(this.scene, sheet, cut.trail, this.y, { colour: theme.ink, thickness: 1.5, heads: true });
    pen.strokeStyle = pen.fillStyle = theme.bad;
    pen.lineWidth = 2;
    pen.lineJoin = "round";
    pen.stroke(line);
    for (const write of cut.writes) sheet.dot(sheet.nearPixel(sheet.axis.of(write)), this.y(write.node), 4.5);
    if (this.pitch >= 30) for (const node of new Set(cut.readings.map(r => r.node))) this.#nameReadings(sheet, cut, node);
  }

  /**
   * @param {Sheet} sheet
   * @param {Cut} cut
   * @param {number} node
   */
  #nameReadings(sheet, cut, node) {
    const x = sheet.pixel(cut.crossings(sheet)[node]) + 7, room = sheet.right - x;
    const readings = cut.readings.filter(r => r.node === node);
    if (x < sheet.left || room < 60) return;
    readings.slice(0, 2).forEach(({ name, value }, i) => {
      const whole = `${name} = ${value || "unset"}`;
      sheet.write(sheet.pen.measureText(whole).width <= room ? whole : `${name} = …`, x, this.y(node) + (i ? 16 : -15), theme.bad, room);
    });
  }

  /**
   * @param {Sheet} sheet
   * @param {RunEvent} event
   */
  #drawChosen(sheet, event) {
    const { pen } = sheet, { run } = this.scene;
    const own = [...run.receivedAt(event), ...run.sentAt(event)];
    drawMessages(this.scene, sheet, own, this.y, { colour: theme.accent, thickness: 2, heads: true });
    pen.beginPath();
    pen.arc(sheet.pixel(sheet.axis.of(event)), this.y(event.node), 7.5, 0, 2 * Math.PI);
    pen.stroke();
  }
}

/**
 * @param {Fault} fault
 * @param {Axis} axis
 */
function faultSpan(fault, axis) {
  return [axis.ofTime(fault.from), fault.to === null ? axis.end : axis.ofTime(fault.to)];
}
