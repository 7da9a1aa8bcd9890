// Moving through the diagram by pointer, wheel and keyboard.

/**
 * Returns how far across the part of a canvas that pans the pointer is, from 0 to 1.
 * @param {Scene} scene
 * @param {HTMLCanvasElement} canvas
 * @param {MouseEvent} e
 */
function shareAt(scene, canvas, e) {
  const left = gutter(scene, canvas.clientWidth);
  return (e.clientX - canvas.getBoundingClientRect().left - left) / (canvas.clientWidth - RIGHT_MARGIN - left);
}

/**
 * Lets a canvas be dragged and zoomed. A plain wheel scrolls the page, unless the canvas has the focus.
 * @param {Scene} scene
 * @param {HTMLCanvasElement} canvas
 * @param {{click: (x: number, y: number) => void, scroll?: (pixels: number) => void}} actions x is on the axis
 */
function makeMovable(scene, canvas, { click, scroll }) {
  const position = (/** @type {MouseEvent} */ e) => scene.from + shareAt(scene, canvas, e) * (scene.to - scene.from);
  let held = 0, lastY = 0, travelled = 0, lastX = 0;
  canvas.addEventListener("pointerdown", e => {
    if (e.button !== 0) return;
    canvas.setPointerCapture(e.pointerId);
    [held, lastX, lastY, travelled] = [position(e), e.clientX, e.clientY, 0];
  });
  canvas.addEventListener("pointermove", e => {
    if (!canvas.hasPointerCapture(e.pointerId)) return;
    travelled += Math.hypot(e.clientX - lastX, e.clientY - lastY);
    scene.pan((held - position(e)) / (scene.to - scene.from));
    scroll?.(lastY - e.clientY);
    [lastX, lastY] = [e.clientX, e.clientY];
  });
  canvas.addEventListener("click", e => travelled < 5 && click(position(e), e.offsetY));
  canvas.addEventListener("wheel", e => {
    const pixels = e.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (Math.abs(e.deltaX) > Math.abs(e.deltaY)) scene.pan(e.deltaX * pixels / canvas.clientWidth);
    else if (e.ctrlKey || e.metaKey || document.activeElement === canvas) scene.zoom(Math.exp(clamp(e.deltaY * pixels / 100, -0.4, 0.4)), position(e));
    else return;
    e.preventDefault();
  }, { passive: false });
}

/**
 * @param {Scene} scene
 * @param {Lanes} lanes
 */
function setUpInput(scene, lanes) {
  makeMovable(scene, lanes.canvas, { click: (x, y) => scene.chooseEvent(lanes.eventAt(x, y)), scroll: pixels => lanes.scroll(pixels) });

  /**
   * Visits the nearest event on the next lane that has any.
   * @param {number} node
   * @param {number} by
   */
  const changeLane = (node, by) => {
    const x = scene.event ? scene.axis.of(scene.event) : (scene.from + scene.to) / 2;
    while (scene.run.lanes[node + by]?.events === 0) node += by;
    const event = lanes.nearest(node + by, x);
    if (event) scene.visit(event);
  };
  /** @param {(event: RunEvent) => void} move */
  const fromChosen = move => () => scene.event ? move(scene.event) : changeLane(-1, 1);

  /** @type {Record<string, () => void>} */
  const keys = {
    "ArrowLeft": fromChosen(({ node, state }) => scene.visit({ node, state: Math.max(state - 1, 1) })),
    "ArrowRight": fromChosen(({ node, state }) => scene.visit({ node, state: Math.min(state + 1, scene.run.lanes[node].events) })),
    "ArrowUp": fromChosen(({ node }) => changeLane(node, -1)),
    "ArrowDown": fromChosen(({ node }) => changeLane(node, 1)),
    "Shift ArrowLeft": () => scene.pan(-0.15),
    "Shift ArrowRight": () => scene.pan(0.15),
    "[": fromChosen(event => {
      const [message] = scene.run.receivedAt(event);
      if (message !== undefined) scene.visit(scene.run.send(message));
    }),
    "]": fromChosen(event => {
      const [message] = scene.run.sentAt(event);
      if (message !== undefined) scene.visit(scene.run.receive(message));
    }),
    "+": () => scene.zoom(0.5),
    "=": () => scene.zoom(0.5),
    "-": () => scene.zoom(2),
    "0": () => scene.showAll(),
    "Escape": () => scene.chooseEvent(null),
  };
  lanes.canvas.addEventListener("keydown", e => {
    const action = e.shiftKey && keys[`Shift ${e.key}`] || keys[e.key];
    if (!action || (e.ctrlKey || e.metaKey || e.altKey) && !"[]".includes(e.key)) return; // some layouts need them for brackets
    e.preventDefault();
    action();
  });
}
