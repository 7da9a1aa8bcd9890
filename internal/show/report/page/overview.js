// A strip of the whole run: how busy it was or else its modes, its faults, the cut, and the part in view.

/** @param {Scene} scene */
function setUpOverview(scene) {
  const canvas = find("#overview", HTMLCanvasElement);
  keepDrawn(scene, canvas, () => drawOverview(scene, new Sheet(canvas, scene, { from: 0, to: scene.axis.end })));

  const centre = (/** @type {PointerEvent} */ e) => {
    const x = shareAt(scene, canvas, e) * scene.axis.end, half = (scene.to - scene.from) / 2;
    scene.show(x - half, x + half);
  };
  canvas.addEventListener("pointerdown", e => { canvas.setPointerCapture(e.pointerId); centre(e); });
  canvas.addEventListener("pointermove", e => canvas.hasPointerCapture(e.pointerId) && centre(e));
}

/**
 * @param {Scene} scene
 * @param {Sheet} sheet
 */
function drawOverview(scene, sheet) {
  const { pen, axis, left, right, height } = sheet;
  sheet.write("all", 12, height / 2, theme.dim);
  pen.fillStyle = theme.well;
  pen.fillRect(left, 0, right - left, height);
  sheet.clipped(0, () => {
    if (axis.timed) {
      const counts = Array.from({ length: (right - left) / 2 }, (_, i) => axis.placeAt(2 * (i + 1) / sheet.scale) - axis.placeAt(2 * i / sheet.scale));
      const most = Math.max(...counts, 1);
      pen.fillStyle = theme.message;
      pen.globalAlpha = 0.5;
      counts.forEach((count, i) => pen.fillRect(left + 2 * i, height, 2, -(height - 5) * Math.sqrt(count / most)));
      pen.globalAlpha = 1;
    } else {
      const columns = scene.run.columnsOf(scene.mode).slice(0, height / 2), each = (height - 6) / columns.length;
      columns.forEach((column, i) => drawBands(sheet, column, 3 + i * each, each, false));
    }
    pen.fillStyle = theme.bad;
    for (const [from, to] of scene.run.faults.map(fault => faultSpan(fault, axis))) pen.fillRect(sheet.pixel(from), 1, Math.max((to - from) * sheet.scale, 2), 3);

    const from = Math.max(sheet.pixel(scene.from), left), width = Math.max(Math.min(sheet.pixel(scene.to), right) - from, 7);
    pen.strokeStyle = pen.fillStyle = theme.accent;
    pen.strokeRect(from + 0.5, 0.5, width - 1, height - 1);
    pen.globalAlpha = 0.1;
    pen.fillRect(from, 0, width, height);
    pen.globalAlpha = 1;
    if (scene.cut) sheet.rule(scene.cut.front(axis), theme.bad, 2);
  });
}
