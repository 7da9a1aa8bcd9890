// A mode table as a state diagram: the modes in a row, with changes to the right
// above them and changes to the left below.

const BOX_HEIGHT = 28, LABEL_HEIGHT = 13, LETTER = 6.7, MOST_LABELS = 3, LONGEST_LABEL = 44;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function svg(tag, attributes, ...children) {
  return fill(withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), ...children);
}

/**
 * Gives each edge of one side a distance from the boxes, at which it and its labels overlap no other.
 * @param {ModeEdge[]} edges
 */
function stackEdges(edges) {
  /** @type {(ModeEdge & {low: number, high: number, rise: number, reach: number})[]} */
  const stacked = [];
  for (const edge of edges.toSorted((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from))) {
    const low = Math.min(edge.from, edge.to), high = Math.max(edge.from, edge.to);
    const labels = edge.labels.length > MOST_LABELS ? [...edge.labels.slice(0, MOST_LABELS - 1), `and ${edge.labels.length - MOST_LABELS + 1} more`] : edge.labels;
    const rise = Math.max(BOX_HEIGHT / 2 + 10, ...stacked.filter(other => other.low < high && low < other.high).map(other => other.reach)) + 8;
    stacked.push({ ...edge, labels: labels.map(shortLabel), low, high, rise, reach: rise + 3 + LABEL_HEIGHT * labels.length });
  }
  return stacked;
}

/** @param {string} text */
function shortLabel(text) {
  return text.length > LONGEST_LABEL ? `…${text.slice(1 - LONGEST_LABEL)}` : text;
}

/**
 * @param {ModeTable} table
 * @param {string[]} palette
 */
function modeDiagram(table, palette) {
  const { modes, edges } = table;
  const sides = [{ sign: -1, edges: stackEdges(edges.filter(e => e.from < e.to)) }, { sign: 1, edges: stackEdges(edges.filter(e => e.from > e.to)) }];
  const widest = (/** @type {string[]} */ texts) => LETTER * Math.max(8, ...texts.map(text => shortLabel(text).length));
  const box = 1.1 * widest(modes.map(mode => mode.name)) + 24;
  const pitch = Math.max(box + 50, widest(sides.flatMap(side => side.edges.flatMap(edge => edge.labels))) + box / 2 + 10);
  const centre = (/** @type {number} */ mode) => 28 + box / 2 + mode * pitch;
  const [above, below] = sides.map(side => Math.max(BOX_HEIGHT / 2, ...side.edges.map(edge => edge.reach)) + 6);

  const arrows = sides.flatMap(({ sign, edges }) => edges.map(edge => {
    /** Longer edges meet a box nearer its middle, so that they do not cross the shorter. */
    const port = (/** @type {number} */ mode, /** @type {"low" | "high"} */ end) => {
      const sharing = edges.filter(other => other[end] === mode);
      return centre(mode) + (end === "low" ? 1 : -1) * box / 2 * (1 - (sharing.indexOf(edge) + 1) / (sharing.length + 1));
    };
    const left = port(edge.low, "low"), right = port(edge.high, "high"), tip = edge.to === edge.low ? left : right;
    const base = sign * (BOX_HEIGHT / 2 + 1), y = sign * edge.rise, bend = y - sign * 7;
    return svg("g", {},
      svg("path", { class: "line", d: `M${left} ${base}V${bend}Q${left} ${y} ${left + 7} ${y}H${right - 7}Q${right} ${y} ${right} ${bend}V${base}` }),
      svg("path", { d: `M${tip} ${base}l-4 ${sign * 8}h8z` }),
      ...edge.labels.map((label, i) => svg("text", {
        x: (left + right) / 2, y: y + sign * (2 + LABEL_HEIGHT * (0.5 + (sign > 0 ? i : edge.labels.length - 1 - i))),
      }, label)));
  }));

  const boxes = modes.map((mode, i) => {
    const left = centre(i) - box / 2, colour = palette.findIndex(text => text === mode.name || text === mode.literal);
    const shape = svg("rect", { x: left, y: -BOX_HEIGHT / 2, width: box, height: BOX_HEIGHT, rx: 7 });
    if (colour >= 0) shape.style.fill = `var(--fill-${colour % COLOURS})`;
    return svg("g", { class: "mode" },
      mode.start && svg("g", {}, svg("title", {}, "A member began in it"), svg("circle", { cx: left - 21, cy: 0, r: 4 }), svg("path", { d: `M${left - 1} 0l-8 -4v3.4h-12v1.2h12v3.4z` })),
      shape, svg("text", { x: centre(i), y: 0 }, shortLabel(mode.name)));
  });

  const width = centre(modes.length - 1) + box / 2 + 8;
  return svg("svg", { width, height: above + below, viewBox: `0 ${-above} ${width} ${above + below}`, role: "img", "aria-label": `Diagram of ${printable(variableName(table))}` },
    ...arrows, ...boxes);
}
