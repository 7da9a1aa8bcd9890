// Messages as arrows, and fewer of them where they would be a blur.

/** The most messages that one frame draws. */
const MOST_MESSAGES = 1200;

/**
 * Returns the messages to draw, and how many are in view.
 *
 * Of too many, it keeps one in each stretch of each link. So a link that carries little
 * loses nothing, and the choice does not flicker as the view pans.
 * @param {Scene} scene
 * @param {Sheet} sheet
 * @param {(node: number) => boolean} isInSight
 */
function chooseMessages(scene, sheet, isInSight) {
  const { run, axis } = scene, causes = scene.onlyCauses ? scene.cut?.causes : undefined;
  const hidesIndirect = scene.index.skew !== "", inSight = run.lanes.map((_, node) => isInSight(node));
  let messages = [];
  for (let node = 0; node < run.lanes.length; node++) {
    const { inbox, receives } = run.lanes[node];
    const end = inbox + lastAtMost(receives, causes?.[node] ?? Infinity);
    for (let i = inbox + lastAtMost(receives, lastAtMost(axis.x[node], sheet.from)) + 1; i <= end; i++) {
      if (axis.sent[i] <= sheet.to && (inSight[node] || inSight[run.from[i]]) && !(hidesIndirect && run.indirect[i])) messages.push(i);
    }
  }

  const inView = messages.length;
  for (let pixels = 4; messages.length > MOST_MESSAGES && pixels < sheet.width; pixels *= 2) {
    const stretch = 2 ** Math.round(Math.log2(pixels / sheet.scale)), latest = new Int32Array(run.lanes.length).fill(-1);
    messages = messages.filter(i => {
      const other = latest[run.from[i]], shift = 0.618 * run.from[i] + 0.414 * run.to[i]; // or all links would line up in stripes
      latest[run.from[i]] = i;
      return run.to[other] !== run.to[i] || Math.floor(axis.received[other] / stretch + shift) !== Math.floor(axis.received[i] / stretch + shift);
    });
  }
  const stride = 2 ** Math.ceil(Math.log2(Math.max(messages.length / MOST_MESSAGES, 1))); // of very many links
  return { inView, messages: messages.filter(i => i % stride === 0) };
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
