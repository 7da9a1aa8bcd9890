// The chosen event: its messages, its vector clock, its source lines, and the state that it left.

const MOST_ENTRIES = 300, MOST_LINKS = 12, OPEN_MEMBERS = 4;

/** @param {Scene} scene */
function setUpInspector(scene) {
  const card = find("#event", HTMLElement);
  scene.watch(["event"], () => {
    const hadFocus = card.contains(document.activeElement);
    if (!scene.event) {
      fill(card, el("p", { class: "dim" }, "Click an event for its state, its vector clock and its source line."));
      return;
    }
    const { node, state } = scene.event, lane = scene.run.lanes[node];
    const title = el("h2", { tabindex: "-1" }, `${lane.name}, event ${grouped(state)}`), story = tell(scene, scene.event);
    fill(card,
      el("div", { class: "heading" }, title, el("span", { class: "dim" }, timeOf(scene.run, scene.event))),
      lane.labels[state] && el("div", { class: "source" }, el("p", {}, el("code", {}, lane.labels[state]))),
      story,
      ...sitesOf(scene, scene.event).map((site, i) => sourceView(scene.index.sites[site], i === 0)),
      vector(scene, clockTitle(scene.run), scene.run.past([scene.event])),
      ...membersOf(scene, scene.event));
    fill(find("#announcement", HTMLElement), `${title.textContent}. ${lane.labels[state] ?? ""} ${story.textContent}`);
    if (hadFocus) title.focus({ preventScroll: true });
  });
}

/**
 * Visits an event, and shows first the line that made one of its writes.
 * @param {Scene} scene
 * @param {RunEvent} event
 * @param {number} site
 */
function visitWrite(scene, event, site) {
  scene.visit({ ...event, site });
  document.querySelector("#event .source, #event h2")?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Run} run
 * @param {RunEvent} event
 */
function timeOf(run, { node, state }) {
  const { times, flags } = run.lanes[node], parts = [];
  if (run.start) parts.push(`${(times[state] / 1e9).toFixed(6)} s`, `${new Date(Date.parse(run.start) + times[state] / 1e6).toISOString().slice(11, -1)} UTC`);
  if (flags[state] & IDLE) parts.push("then idle");
  return parts.join(" · ");
}

/**
 * Says what an event did.
 * @param {Scene} scene
 * @param {RunEvent} event
 */
function tell(scene, event) {
  const { run } = scene, lane = run.lanes[event.node];
  /**
   * @param {string} verb
   * @param {number[]} messages
   * @param {(message: number) => RunEvent} farEnd
   * @returns {Child[]}
   */
  const traffic = (verb, messages, farEnd) => {
    const links = messages.slice(0, MOST_LINKS).map(farEnd).flatMap((end, i) => [i > 0 && ", ", link(`${run.lanes[end.node].name} (${grouped(end.state)})`, () => scene.visit(end))]);
    return messages.length === 0 ? [] : [`${verb} `, ...links, messages.length > MOST_LINKS && ` and ${messages.length - MOST_LINKS} more`, ". "];
  };
  const changed = lane.members.flatMap(member => member.columns).filter(column => column.states[column.version(event.state)] === event.state);
  const written = [...new Set(changed.filter(column => column.text(column.version(event.state))).map(column => column.variable.name))];
  const parts = [
    ...traffic("Receives from", run.receivedAt(event), i => run.send(i)),
    written.length > 0 ? `Writes ${written.length > 4 ? counted(written.length, "variable") : written.join(", ")}. ` : changed.length > 0 && "Its variables lose their values. ",
    ...traffic("Sends to", run.sentAt(event), i => run.receive(i)),
    (lane.flags[event.state] & UNREAD) !== 0 && "Sends a message that was still unread when the run was stopped.",
  ];
  return el("p", {}, ...parts.some(Boolean) ? parts : [!lane.labels[event.state] && "It changes no watched variable, and sends nothing that a recorded node receives."]);
}

/**
 * Returns the lines that an event ran: those of its writes, or else its program points.
 * @param {Scene} scene
 * @param {RunEvent} event
 */
function sitesOf({ run, index, cut }, { node, state, site = 0 }) {
  const { members } = run.lanes[node];
  const read = cut?.readings.filter(r => r.node === node && r.written === state).map(r => r.site) ?? [];
  const writes = members.flatMap(m => m.columns).map(c => c.states[c.version(state)] === state ? c.sites[c.version(state)] : 0);
  const points = members.map(m => m.points[lastAtMost(m.pointStates, state)] ?? 0).filter(point => index.sites[point].line);
  return [...new Set([site, ...read, ...writes.some(Boolean) ? writes : points])].filter(Boolean).slice(0, MOST_LINKS);
}

/**
 * @param {Site} site
 * @param {boolean} open
 */
function sourceView({ text, file, line, first = 0, lines, why }, open) {
  const name = el("code", {}, text);
  if (!lines) return el("div", { class: "source" }, el("p", {}, name, why && open && el("span", { class: "dim" }, ` ${why}`)));
  const quoted = lines.map((source, i) => el(first + i === line ? "mark" : "span", { "data-line": String(first + i) }, source || " "));
  const elsewhere = file && !text.startsWith(file) && el("span", { class: "dim" }, ` ${file}`);
  return el("details", { class: "source", ...open && { open: "" } }, el("summary", {}, name, elsewhere), el("pre", {}, ...quoted));
}

/**
 * Returns the state of a node's members, first of those that the event wrote.
 * @param {Scene} scene
 * @param {RunEvent} event
 */
function membersOf(scene, { node, state }) {
  const wrote = (/** @type {Member} */ m) => Number(m.columns.some(c => c.states[c.version(state)] === state));
  const members = scene.run.lanes[node].members.filter(m => m.columns.some(c => c.text(c.version(state))));
  return members.toSorted((a, b) => wrote(b) - wrote(a)).map((member, i) => {
    const point = scene.index.sites[member.points[lastAtMost(member.pointStates, state)] ?? 0].text;
    const title = [el("b", {}, member.name), el("span", { class: "dim" }, ` after the event${point && `, at ${point}`}`)];
    const table = () => el("table", { class: "values state" }, el("tbody", {}, ...member.columns.map(column => variableRow(scene, column, state))));
    return disclosure(title, table, i < OPEN_MEMBERS);
  });
}

/**
 * @param {Scene} scene
 * @param {Column} column
 * @param {number} state
 */
function variableRow(scene, column, state) {
  const version = column.version(state), since = column.states[version], site = column.sites[version];
  if (!column.text(version)) return null;
  const write = { node: column.member.node, state: since }, place = scene.index.sites[site].text;
  const source = link(place.replace(/ in .*/, "").replace(/.*\//, "") || `event ${grouped(since)}`, () => visitWrite(scene, write, site));
  source.title = `Written by event ${grouped(since)}${place && `, at ${printable(place)}`}`;
  const before = since === state && column.size(version) < 0 && column.size(version - 1) < 0 && column.text(version - 1);
  return el("tr", { class: since === state ? "written" : "" },
    el("td", { title: printable(column.variable.declared) }, el("code", {}, column.variable.name)),
    el("td", {}, column.size(version) > 0 ? collectionView(column, version, since === state) : el("code", {}, column.text(version)),
      before && el("code", { class: "dim" }, ` was ${before}`)),
    el("td", {}, source));
}

/**
 * @param {Column} column
 * @param {number} version
 * @param {boolean} justWritten
 */
function collectionView(column, version, justWritten) {
  const size = column.size(version), [opening, closing] = column.text(version);
  /** @param {[string, string][]} entries */
  const items = entries => entries.map(([key, entry]) => el("li", {}, el("code", {}, el("span", { class: "dim" }, `${key}: `), entry || "deleted")));
  const { entries, edits } = column.collection(version);
  const whole = entries.length === size && size < 20 && entries.map(([key, entry]) => opening === "[" ? entry : `${key}: ${entry}`).join(", ");
  if (whole && whole.length < 70) return el("code", {}, opening + whole + closing);

  const list = () => {
    const shown = entries.slice(-MOST_ENTRIES);
    return el("ul", {}, shown.length < size && el("li", { class: "dim" }, `${grouped(size - shown.length)} are not shown`), ...items(shown));
  };
  return el("div", {},
    disclosure([el("code", {}, `${opening}${grouped(size)} ${size === 1 ? "entry" : "entries"}${closing}`)], list, false),
    justWritten && el("ul", {}, ...items(edits.slice(0, 3)), edits.length > 3 && el("li", { class: "dim" }, `and ${counted(edits.length - 3, "more change")}`)));
}

/** @param {Scene["run"]} run */
function clockTitle(run) {
  if (run.trustsClocks) return "Vector clock, with the clocks' order";
  return run.divided ? "Vector clock, with the process's own order" : "Vector clock";
}
