// Opening the report.

document.addEventListener("DOMContentLoaded", () => openReport().catch(error => {
  fill(find("#summary", HTMLElement), `This report cannot be opened: ${error}`);
  throw error;
}));

async function openReport() {
  /** @type {Index} */
  const index = await unpack(find("#index", HTMLElement));
  const first = index.rows[0]?.verdict === "violated" ? index.rows[0] : index.rows.find(row => !row.counterexample);
  const scene = new Scene(index, await Scene.load(first?.counterexample?.run ?? 0));
  showSummary(index);
  Object.assign(find("main", HTMLElement), { hidden: false, className: index.rows.length === 0 ? "no-rows" : "" });

  const lanes = new Lanes(scene);
  setUpOverview(scene);
  setUpToolbar(scene, lanes);
  setUpInput(scene, lanes);
  setUpPlots(scene, lanes);
  setUpFinding(scene);
  setUpInspector(scene);
  setUpModes(scene);
  new Table(scene);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    theme = readTheme();
    scene.announce("style");
  });
  if (first) await scene.chooseRow(first);

  // The second frame comes once the first is on the screen.
  requestAnimationFrame(() => requestAnimationFrame(() => document.body.dataset.openedAt = performance.now().toFixed(0)));
}

/**
 * Shows what was read and found, and what the analysis could not see.
 * @param {Index} index
 */
function showSummary({ summary, runs, skew, rows, outlook, coverage = [], warnings = [] }) {
  const name = runs.length === 1 ? runs[0] : `${runs[0]} and ${grouped(runs.length - 1)} more`;
  document.title = `${printable(name)} · cutmine`;
  fill(find("#summary", HTMLElement), summary, skew && `, clocks trusted to ${skew}`, el("span", { class: "dim" }, ` · ${name}`));
  fill(find("#tally", HTMLElement), ...[...new Set(rows.map(row => row.verdict))].map(verdict => {
    const n = rows.filter(row => row.verdict === verdict).length;
    return verdictBadge(verdict, `${grouped(n)} ${verdict === "holds" ? "held" : verdict === "near miss" && n > 1 ? "near misses" : verdict}`);
  }));

  const percent = (/** @type {number} */ share) => share > 0 && share < 0.01 ? "under 1%" : `${Math.floor(100 * share)}%`;
  fill(find("#caveats", HTMLElement),
    outlook && el("p", {}, outlook),
    coverage.length > 0 && el("p", { class: "dim" }, `Local states seen: ${coverage.map(c => `${c.scope} ${percent(c.share)}`).join(", ")}`),
    warnings.length > 0 && disclosure([counted(warnings.length, "warning")], () => el("ul", {}, ...warnings.map(w => el("li", {}, w))), warnings.length < 3));
}
