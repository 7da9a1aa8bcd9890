// What the canvases share: colours, a scale from the axis to pixels, and text.

const COLOURS = 10;

/** Reads the colours of theme.css, which change with the system's theme. */
function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const get = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();
  const series = (/** @type {string} */ name) => Array.from({ length: COLOURS }, (_, i) => get(`${name}-${i}`));
  return {
    card: get("card"), well: get("well"), rule: get("rule"), ink: get("ink"), dim: get("dim"), accent: get("accent"),
    bad: get("bad"), message: get("message"), fills: series("fill"), lines: series("line"), sans: get("sans"),
  };
}

let theme = readTheme();

const RIGHT_MARGIN = 12;

/** A Sheet is a canvas that has been cleared for one frame. */
class Sheet {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Scene} scene
   * @param {{from: number, to: number}} span of the axis
   */
  constructor(canvas, scene, span = scene) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.axis = scene.axis;
    this.from = span.from;
    this.to = span.to;
    this.left = gutter(scene, this.width);
    this.right = this.width - RIGHT_MARGIN;
    this.scale = (this.right - this.left) / (span.to - span.from);

    const width = Math.round(this.width * devicePixelRatio), height = Math.round(this.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.reset();
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.textBaseline = "middle";
    this.pen.font = `11px ${theme.sans}`;
  }

  /** @param {number} x on the axis */
  pixel(x) {
    return this.left + (x - this.from) * this.scale;
  }

  /**
   * Returns the pixel of a position, or one just out of sight.
   * @param {number} x
   */
  nearPixel(x) {
    return clamp(this.pixel(x), this.left - 8, this.right + 8);
  }

  /**
   * Draws within the part that pans, below some pixels.
   * @param {number} top
   * @param {() => void} draw
   */
  clipped(top, draw) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(this.left, top, this.right - this.left, this.height);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /**
   * Writes a text, shortened if it lacks room.
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {string} colour
   */
  write(text, x, y, colour, room = Infinity) {
    const whole = printable(text.slice(0, 120)), width = this.pen.measureText(whole).width;
    const fits = Math.floor(whole.length * room / width) - 2; // the ends tell names apart
    this.pen.fillStyle = colour;
    this.pen.fillText(width <= room ? whole : `${whole.slice(0, Math.ceil(fits / 2))}…${whole.slice(whole.length - (fits >> 1))}`, x, y);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  dot(x, y, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /**
   * Draws a line from top to bottom.
   * @param {number} x on the axis
   * @param {string} colour
   */
  rule(x, colour, thickness = 1) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(Math.round(this.nearPixel(x) - thickness / 2), 0, thickness, this.height);
  }
}

/**
 * Returns the width of the names to the left of the lanes.
 * @param {Scene} scene
 * @param {number} width of the canvas
 */
function gutter(scene, width) {
  const longest = scene.run.lanes.reduce((most, lane) => Math.max(most, lane.name.length), 0);
  return clamp(20 + 8.5 * longest, 64, Math.min(190, width / 4));
}

/**
 * Draws in the next frame after each change of the scene, the window or the theme.
 * @param {Scene} scene
 * @param {Element} element whose size matters
 * @param {() => void} draw
 */
function keepDrawn(scene, element, draw) {
  let due = false;
  const soon = () => {
    if (!due) requestAnimationFrame(() => { due = false; draw(); });
    due = true;
  };
  scene.watch(["view", "event", "style"], soon);
  new ResizeObserver(soon).observe(element);
}

/**
 * @param {string} colour
 * @param {string} text
 */
function swatch(colour, text) {
  const box = el("span", { class: "swatch" });
  box.style.background = colour;
  return el("span", {}, box, text);
}
