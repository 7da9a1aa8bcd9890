// The chosen invariant's variables across the members, on the diagram's axis.

const MOST_PLOTS = 6, MOST_MEMBERS = 40, BAND = 14;

/**
 * @param {Scene} scene
 * @param {Lanes} lanes
 */
function setUpPlots(scene, lanes) {
  const area = find("#plots", HTMLElement);
  /** @type {ReturnType<typeof makePlot>[]} */
  let plots = [];
  scene.watch(["style"], () => {
    const variables = (scene.row?.variables ?? []).flatMap(id => scene.run.variable(id) ?? []);
    plots = variables.slice(0, MOST_PLOTS).map(variable => makePlot(scene, lanes, variable));
    const left = variables.slice(MOST_PLOTS).map(variableName).join(", ");
    fill(area, ...plots.map(plot => plot.figure), left && el("p", { class: "dim" }, `Not plotted: ${left}`));
  });
  keepDrawn(scene, area, () => plots.forEach(plot => plot.draw()));
}

/**
 * @param {Scene} scene
 * @param {Lanes} lanes
 * @param {Variable} variable
 */
function makePlot(scene, lanes, variable) {
  const all = scene.run.columnsOf(variable), banded = variable.plot === "bands";
  const isRead = (/** @type {Column} */ c) => Number(scene.cut?.readings.some(r => r.member === c.member.name) ?? false);
  const most = banded ? COLOURS : MOST_MEMBERS;
  const columns = all.length > most ? all.toSorted((a, b) => isRead(b) - isRead(a)).slice(0, most) : all;
  const names = columns.map(({ member }) => member.name.replace(`/${variable.role}`, ""));
  const title = variable.plot === "size" ? `len(${variableName(variable)})` : variableName(variable);

  const canvas = el("canvas", { role: "img", "aria-label": `Plot of ${title}` });
  if (banded) canvas.style.height = `${BAND * columns.length}px`;
  makeMovable(scene, canvas, {
    click: (x, y) => {
      const node = (banded ? columns[Math.floor(y / BAND)]?.member.node : scene.event?.node) ?? columns[0]?.member.node;
      scene.chooseEvent(lanes.nearest(node, x));
    },
  });
  const key = banded || columns.length > COLOURS ? [] : names.map((name, i) => swatch(theme.lines[i], name));
  const caption = el("figcaption", { class: "legend" }, el("code", {}, title), ...key,
    columns.length < all.length && el("span", { class: "dim" }, `${columns.length} of ${counted(all.length, "member")}`));

  const draw = () => {
    const sheet = new Sheet(canvas, scene);
    if (banded) {
      names.forEach((name, i) => sheet.write(name, 12, BAND * (i + 0.5), theme.dim, sheet.left - 16));
      sheet.clipped(0, () => columns.forEach((column, i) => drawBands(sheet, column, BAND * i, BAND - 1, true)));
    } else {
      drawLines(sheet, columns, scene.cut);
    }
    sheet.clipped(0, () => {
      if (scene.event) sheet.rule(scene.axis.of(scene.event), theme.accent);
      const crossings = banded && scene.cut?.crossings(sheet);
      sheet.pen.fillStyle = theme.bad;
      if (crossings) columns.forEach(({ member }, i) => sheet.pen.fillRect(sheet.nearPixel(crossings[member.node]) - 1, BAND * i, 2, BAND));
    });
  };
  return { figure: el("figure", {}, caption, canvas), draw };
}

/**
 * Draws each column as steps, scaled to what is in view, with a dot where the cut has it.
 * @param {Sheet} sheet
 * @param {Column[]} columns
 * @param {Cut | null} cut
 */
function drawLines(sheet, columns, cut) {
  const { pen } = sheet, outlines = columns.map(column => outline(sheet, column));
  let low = Infinity, high = -Infinity;
  for (const piece of outlines.flat()) {
    if (piece.low < low) low = piece.low;
    if (piece.high > high) high = piece.high;
  }
  if (low > high) return;
  const y = (/** @type {number} */ h) => low === high ? sheet.height / 2 : 7 + (sheet.height - 14) * (high - h) / (high - low);
  pen.textAlign = "right";
  for (const h of new Set([low, high])) sheet.write(Number.isInteger(h) ? grouped(h) : h.toPrecision(4), sheet.left - 6, y(h), theme.dim, sheet.left - 8);

  sheet.clipped(0, () => outlines.forEach((pieces, i) => {
    const apart = columns.length > 5 ? 0 : 1.5 * (i - (columns.length - 1) / 2); // so that equal values hide none
    pen.fillStyle = theme.lines[i % COLOURS];
    pieces.forEach(({ pixel, low, high, last }, k) => {
      const before = pieces[k - 1]?.last, next = pieces[k + 1]?.pixel ?? sheet.nearPixel(sheet.axis.end);
      const top = y(before > high ? before : high), bottom = y(before < low ? before : low);
      if (top < bottom) pen.fillRect(pixel, top + apart - 0.75, 1.5, bottom - top + 1.5);
      if (!Number.isNaN(last)) pen.fillRect(pixel, y(last) + apart - 0.75, next - pixel, 1.5);
    });
  }));

  const crossings = cut?.crossings(sheet);
  pen.fillStyle = theme.bad;
  if (cut && crossings) sheet.clipped(0, () => columns.forEach(column => {
    const { node } = column.member, height = column.heights[column.version(cut.states[node])];
    if (Number.isFinite(height)) sheet.dot(sheet.nearPixel(crossings[node]), y(height), 3.5);
  }));
}

/**
 * Returns the least, greatest and last height of a column in each pixel in which it changes.
 * @param {Sheet} sheet
 * @param {Column} column
 */
function outline(sheet, column) {
  const x = sheet.axis.x[column.member.node], { heights, states } = column;
  const pieces = [], last = column.version(lastAtMost(x, sheet.to));
  let piece = { pixel: NaN, low: NaN, high: NaN, last: NaN };
  for (let version = Math.max(column.version(lastAtMost(x, sheet.from)), 0); version <= last; version++) {
    const pixel = Math.floor(sheet.nearPixel(x[states[version]])), height = heights[version];
    if (piece.pixel !== pixel) pieces.push(piece = { pixel, low: Infinity, high: -Infinity, last: NaN });
    if (height < piece.low) piece.low = height;
    if (height > piece.high) piece.high = height;
    piece.last = height;
  }
  return pieces;
}
