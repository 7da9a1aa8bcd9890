// The mode tables. Each row leads to a change that it counts.

const OPEN_TABLES = 3;

/** @param {Scene} scene */
function setUpModes(scene) {
  const tables = scene.index.modes;
  fill(find("#modes", HTMLElement), el("h2", {}, "Mode tables"), ...tables.map((table, i) => disclosure(
    [el("code", {}, el("b", {}, variableName(table))), el("span", { class: "dim" }, ` ${counted(table.modes.length, "mode")}`)],
    () => el("div", {},
      el("div", { class: "wide" }, modeDiagram(table, scene.run.variable(table)?.palette ?? [])),
      el("div", { class: "wide" }, modeRows(scene, table))),
    i < OPEN_TABLES)));
  find("#modes", HTMLElement).hidden = find("#to-modes", HTMLElement).hidden = tables.length === 0;
}

/**
 * @param {Scene} scene
 * @param {ModeTable} table
 */
function modeRows(scene, table) {
  /** @param {ModeRow} row */
  const showExample = async ({ run, node, state, site }) => {
    if (!await scene.chooseRun(run)) return;
    scene.showChange(table, { node, state, site });
    find("#diagram", HTMLElement).scrollIntoView({ block: "nearest" });
    find("#lanes", HTMLElement).focus({ preventScroll: true });
  };
  const code = (/** @type {string} */ text) => el("td", {}, ...text.split("; ").map(part => el("div", {}, el("code", {}, part))));
  const headings = ["Mode", "Event", "Condition", "New mode", "Action"].map(text => el("th", {}, text));
  return el("table", { class: "changes" },
    el("thead", {}, el("tr", {}, ...headings, el("th", { class: "number" }, "Count"), el("th", {}, "Example"))),
    el("tbody", {}, ...table.rows.map(row => el("tr", {},
      code(row.from), el("td", {}, row.event), code(row.condition), code(row.to), code(row.action),
      el("td", { class: "number" }, grouped(row.count)),
      el("td", {}, link(row.function || `event ${grouped(row.state)}`, () => showExample(row)))))));
}
