// The chosen invariant: its verdict, and the state in which it is false.

/** @type {Record<Row["verdict"], string>} */
const VERDICTS = {
  "mined": "It held throughout its scope, in every run. What the runs never did could not refute it.",
  "holds": "It held throughout its scope, in every run, and was put to the test.",
  "unseen": "No state met its premise, so the runs say nothing of it.",
  "unknown": "It was not decided.",
  "violated": "",
  "near miss": "",
};

const MOST_READINGS = 200, SHORT_VECTOR = 16;

/** @param {Scene} scene */
function setUpFinding(scene) {
  const card = find("#finding", HTMLElement);
  scene.watch(["row"], () => {
    const { row } = scene;
    card.hidden = !row;
    if (!row) return;
    fill(card,
      el("div", { class: "heading" }, verdictBadge(row.verdict), el("span", { class: "dim" }, row.place),
        row.counterexample && link("Go to the cut", () => scene.chooseRow(row))),
      invariantText(row),
      meaningOf(row),
      el("p", {}, failures(row), row.counterexample ? whetherPassed(scene, row, row.counterexample) : VERDICTS[row.verdict]),
      ...notesOf(row),
      ...scene.cut ? cutDetails(scene, scene.cut) : []);
  });
}

/** @param {Row} row */
function failures({ violating, inSteps, support = 0 }) {
  if (!violating) return "";
  return inSteps ? `It went wrong in ${counted(violating, "step")}, among ${counted(support, "state")}. `
    : `It failed in ${grouped(violating)} of ${counted(support, "state")}. `;
}

/**
 * @param {Scene} scene
 * @param {Row} row
 * @param {Counterexample} counterexample
 */
function whetherPassed(scene, row, { run, passed, missed }) {
  const name = scene.index.runs.length > 1 ? `The run ${shortNames(scene.index.runs)[run]}` : "The run";
  if (run !== scene.run.number) return `${name} has the counterexample, and another is shown.`;
  if (["step", "message", "chain"].includes(row.scope)) return `${name} has these two states, the one before the other:`;
  if (passed) return `${name} passed through this state:`;
  return missed ? `${name} was not seen in this state, but could have been, on another schedule:`
    : `${name} could have passed through this state (its order across nodes is not known):`;
}

/**
 * @param {Scene} scene
 * @param {Cut} cut
 */
function cutDetails(scene, { readings, states }) {
  const rows = readings.slice(0, MOST_READINGS).map(r => el("tr", {},
    el("td", {}, el("code", {}, `${r.name} = ${r.value || "unset"}`)),
    el("td", {}, el("span", { class: "dim" }, `${r.member} `),
      r.written > 0 && link(scene.index.sites[r.site].text || `event ${grouped(r.written)}`, () => visitWrite(scene, { node: r.node, state: r.written }, r.site)))));
  return [
    el("div", { class: "readings" }, el("table", { class: "values" }, el("tbody", {}, ...rows))),
    readings.length > rows.length && el("p", { class: "dim" }, `and ${grouped(readings.length - rows.length)} more`),
    vector(scene, "Cut", states),
  ];
}

/**
 * Lists a number of events for each node, with links to the last of them.
 * @param {Scene} scene
 * @param {string} title
 * @param {ArrayLike<number>} states
 */
function vector(scene, title, states) {
  const entries = () => scene.run.lanes.map((lane, node) => {
    const text = `${lane.name}=${states[node]}`;
    return el("code", {}, states[node] > 0 ? link(text, () => scene.visit({ node, state: states[node] })) : text);
  });
  if (states.length <= SHORT_VECTOR) return el("div", { class: "clock" }, el("h3", {}, title), ...entries());
  return disclosure([`${title}, of ${grouped(states.length)} nodes`], () => el("div", { class: "clock" }, ...entries()), false);
}
