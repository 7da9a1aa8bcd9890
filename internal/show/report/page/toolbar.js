// The controls above the diagram, and the legend below it.

const FEW_FAULTS = 6;

/**
 * @param {Scene} scene
 * @param {Lanes} lanes
 */
function setUpToolbar(scene, lanes) {
  const runs = find("#run", HTMLSelectElement), colour = find("#colour", HTMLSelectElement);
  const axis = find("#axis", HTMLSelectElement), causes = find("#causes", HTMLInputElement);
  const modes = () => scene.run.variables.filter(v => v.mode);

  setOptions(runs, shortNames(scene.index.runs));
  runs.hidden = scene.index.runs.length < 2;
  runs.addEventListener("change", () => scene.chooseRun(runs.selectedIndex));
  colour.addEventListener("change", () => { scene.mode = modes()[colour.selectedIndex - 1]; scene.announce("style"); });
  axis.addEventListener("change", () => scene.chooseAxis(axis.value === "time"));
  causes.addEventListener("change", () => { scene.onlyCauses = causes.checked; scene.announce("style"); });
  find("#zoom-in", HTMLElement).addEventListener("click", () => scene.zoom(0.4));
  find("#zoom-out", HTMLElement).addEventListener("click", () => scene.zoom(2.5));
  find("#zoom-all", HTMLElement).addEventListener("click", () => scene.showAll());

  scene.watch(["run"], () => {
    runs.selectedIndex = scene.run.number;
    setOptions(colour, ["nothing", ...modes().map(variableName)]);
    colour.disabled = modes().length === 0;
    axis.disabled = scene.run.start === "";
    axis.title = axis.disabled ? "Not every event has a time" : "";
  });
  scene.watch(["style"], () => {
    colour.selectedIndex = modes().findIndex(v => v === scene.mode) + 1;
    axis.value = scene.axis.timed ? "time" : "order";
    find("#causes-label", HTMLElement).hidden = !scene.cut;
    const faults = scene.run.faults.map(fault => faultLink(scene, fault));
    fill(find("#legend", HTMLElement), ...scene.mode ? bandKey(scene.run, scene.mode) : [],
      ...faults.length <= FEW_FAULTS ? faults : [disclosure([counted(faults.length, "fault")], () => el("div", { class: "legend" }, ...faults), false)],
      scene.cut && el("span", { class: "dim" }, "Red dots wrote the values; bold arrows came last before them."), lanes.tally);
  });
}

/** @param {VariableID} variable */
function variableName(variable) {
  return `${variable.role}.${variable.name}`;
}

/**
 * Drops the folders and words that all the names of runs begin with.
 * @param {string[]} names
 */
function shortNames(names) {
  let common = names[0].replace(/[^/ ]*[/ ]?$/, "");
  while (common && !names.every(name => name.startsWith(common) && name !== common)) common = common.replace(/[^/ ]*[/ ]$/, "");
  return names.map(name => name.slice(common.length));
}

/**
 * @param {Scene} scene
 * @param {Fault} fault
 */
function faultLink(scene, fault) {
  const button = link(`${(fault.from / 1e9).toFixed(2)} s: ${fault.text}${fault.problem && ` (improper: ${fault.problem})`}`, () => {
    const [from, to] = faultSpan(fault, scene.axis), margin = Math.max((to - from) / 4, scene.axis.end / 200);
    scene.show(from - margin, to + margin);
  });
  button.classList.add("fault");
  return button;
}
