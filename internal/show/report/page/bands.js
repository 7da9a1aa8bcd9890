// A variable as coloured stretches, one for each value that it takes.

/**
 * @param {Column} column
 * @param {number} version
 */
function bandColour(column, version) {
  const known = column.variable.palette.indexOf(column.text(version));
  return theme.fills[(known >= 0 ? known : column.values[version]) % COLOURS];
}

/**
 * Draws a column's values. A brief one is two pixels wide, so that an election shows in a whole run.
 * @param {Sheet} sheet
 * @param {Column} column
 * @param {number} top
 * @param {number} height
 * @param {boolean} named whether to write each value where there is room
 */
function drawBands(sheet, column, top, height, named) {
  const { pen } = sheet, x = sheet.axis.x[column.member.node], { states } = column;
  const last = column.version(lastAtMost(x, sheet.to));
  let drawn = -Infinity;
  for (let version = Math.max(column.version(lastAtMost(x, sheet.from)), 0); version <= last; version++) {
    const start = Math.round(sheet.nearPixel(x[states[version]]));
    const end = Math.round(sheet.nearPixel(version + 1 < states.length ? x[states[version + 1]] : sheet.axis.end));
    if (column.values[version] === 0 || end <= drawn && start < drawn - 2) continue;
    const left = Math.max(start, drawn);
    drawn = Math.max(end, left + 2);
    pen.fillStyle = bandColour(column, version);
    pen.fillRect(left, top, drawn - left, height);
    const inSight = Math.max(left, sheet.left);
    if (named && end - inSight > 44) sheet.write(column.text(version), inSight + 4, top + height / 2 + 0.5, theme.ink, end - inSight - 8);
  }
}

/**
 * Returns a key to the colours of the values that a variable took.
 * @param {Run} run
 * @param {Variable} variable
 */
function bandKey(run, variable) {
  const taken = new Set(run.columnsOf(variable).flatMap(column => [...new Set(column.values)].map(value => column.texts[value])));
  return variable.palette.flatMap((text, i) => taken.has(text) ? [swatch(theme.fills[i % COLOURS], text)] : []);
}
