// Messages as arrows, and fewer of them where they would be a blur.

/** About the most messages that one frame draws. */
const MOST_MESSAGES = 1200;

/** @type {WeakMap<Axis, Map<number, Int32Array>>} */
const thinnings = new WeakMap();

/**
 * Returns one message for each stretch of each link, or for a stretch of 0 all of them. So a link
 * that carries little loses nothing, and the choice does not flicker as the view pans.
 * @param {Scene} scene
 * @param {number} stretch of the axis
 */
function thinned({ run, axis }, stretch) {
  const known = thinnings.get(axis) ?? new Map();
  thinnings.set(axis, known);
  if (!known.has(stretch)) {
    const kept = new Int32Array(run.to.length), latest = new Float64Array(run.lanes.length);
    let count = 0;
    for (let i = 0; i < kept.length; i++) {
      if (i === 0 || run.to[i] !== run.to[i - 1]) latest.fill(NaN);
      const shift = 0.618 * run.from[i] + 0.414 * run.to[i]; // or all links would line up in stripes
      const place = stretch > 0 ? Math.floor(axis.received[i] / stretch + shift) : i;
      if (place === latest[run.from[i]] || !run.isReal(i)) continue;
      latest[run.from[i]] = place;
      kept[count++] = i;
    }
    known.set(stretch, kept.slice(0, count));
  }
  return /** @type {Int32Array} */ (known.get(stretch));
}

/**
 * Returns the messages to draw, and how many are in view.
 * @param {Scene} scene
 * @param {Sheet} sheet
 * @param {(node: number) => boolean} isInSight
 */
function chooseMessages(scene, { from, to, scale, width }, isInSight) {
  const { run, axis } = scene, causes = scene.onlyCauses ? scene.cut?.causes : undefined;
  const inSight = run.lanes.map((_, node) => isInSight(node));
  /**
   * Counts those of a list that are in view, and keeps the first few whose numbers a stride divides.
   * @param {Int32Array} list
   */
  const look = (list, stride = 1) => {
    const messages = [];
    let inView = 0;
    for (let k = 0; k < list.length; k++) {
      const i = list[k];
      if (axis.received[i] < from || axis.sent[i] > to || !(inSight[run.to[i]] || inSight[run.from[i]])) continue;
      if (causes && run.received[i] > causes[run.to[i]]) continue;
      inView++;
      if (messages.length < 2 * MOST_MESSAGES && i % stride === 0) messages.push(i);
    }
    return { list, inView, messages };
  };

  const all = look(thinned(scene, 0));
  let some = all;
  for (let pixels = 4; some.inView > MOST_MESSAGES && pixels < width; pixels *= 2) {
    some = look(thinned(scene, 2 ** Math.round(Math.log2(pixels / scale))));
  }
  if (some.inView > MOST_MESSAGES) some = look(some.list, 2 ** Math.ceil(Math.log2(some.inView / MOST_MESSAGES))); // of very many links
  return { inView: all.inView, messages: some.messages };
}

/**
 * @param {Scene} scene
 * @param {Sheet} sheet
 * @param {Iterable<number>} messages
 * @param {(node: number) => number} y
 * @param {{colour: string, thickness: number, heads: boolean}} look
 */
function drawMessages({ run, axis }, sheet, messages, y, { colour, thickness, heads }) {
  const { pen } = sheet;
  pen.strokeStyle = pen.fillStyle = colour;
  pen.lineWidth = thickness;
  for (const i of messages) {
    const x0 = sheet.pixel(axis.sent[i]), y0 = y(run.from[i]), x1 = sheet.pixel(axis.received[i]), y1 = y(run.to[i]);
    if (x1 < sheet.left || x0 > sheet.right) continue;
    if (run.indirect[i]) pen.setLineDash([4, 3]);
    pen.beginPath(); // one path for each is faster than one for all, which has to find the crossings
    const start = Math.max(x0, 0), end = Math.min(x1, sheet.width), slope = (y1 - y0) / (x1 - x0);
    pen.moveTo(start, start > x0 ? y0 + slope * (start - x0) : y0);
    if (y0 === y1) pen.quadraticCurveTo((start + end) / 2, y0 - 20, end, y1); // to its own node
    else pen.lineTo(end, end < x1 ? y1 - slope * (x1 - end) : y1);
    pen.stroke();
    if (run.indirect[i]) pen.setLineDash([]);
    if (heads && y0 !== y1) drawHead(pen, x1, y1, Math.atan2(y1 - y0, x1 - x0), 5 + 2 * thickness);
  }
}

/**
 * Draws the head of an arrow, short of the event that it points at.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} angle
 * @param {number} length
 */
function drawHead(pen, x, y, angle, length) {
  const tipX = x - 2 * Math.cos(angle), tipY = y - 2 * Math.sin(angle);
  pen.beginPath();
  pen.moveTo(tipX, tipY);
  for (const side of [-0.38, 0.38]) pen.lineTo(tipX - length * Math.cos(angle + side), tipY - length * Math.sin(angle + side));
  pen.fill();
}
