// Paints the customers. Beyond a few thousand they are written straight into the pixels.

const MOST_CIRCLES = 4000;
const MOST_RINGS = 1500;

/**
 * The dots that are in view, and where on the screen.
 * @typedef {{shown: Uint32Array, xs: Float32Array, ys: Float32Array, image?: ImageData}} Layout
 */

/**
 * An edit changes only colours, so a viewport's layout is kept for the next painting.
 * @type {WeakMap<Viewport, {xy: Float64Array, layout: Layout}>}
 */
const layouts = new WeakMap();

/**
 * @param {Float64Array} xy
 * @param {Viewport} view
 * @returns {Layout}
 */
function layOut(xy, view) {
  const kept = layouts.get(view);
  if (kept?.xy === xy) return kept.layout;
  const { scale, left, top, width, height } = view;
  const xs = new Float32Array(xy.length / 2).fill(Number.NaN); // for those out of view
  const ys = new Float32Array(xs.length);
  const shown = new Uint32Array(xs.length);
  let count = 0;
  for (let k = 0; k < xs.length; k++) {
    const x = xy[2 * k] * scale - left;
    const y = xy[2 * k + 1] * scale - top;
    if (x < 0 || x >= width || y < 0 || y >= height) continue;
    xs[k] = x;
    ys[k] = y;
    shown[count++] = k;
  }
  const layout = { shown: shown.subarray(0, count), xs, ys };
  layouts.set(view, { xy, layout });
  return layout;
}

function traceCircles(context, { xs, ys }, dots, radius) {
  context.beginPath();
  for (const k of dots) {
    context.moveTo(xs[k] + radius, ys[k]);
    context.arc(xs[k], ys[k], radius, 0, 2 * Math.PI);
  }
}

function paintCircles(context, { labels, colours }, layout, radius) {
  // The last colours are those that matter least, and lie underneath.
  for (const colour of new Set(colours.toReversed())) {
    const own = layout.shown.filter((k) => colours[labels[k]] === colour);
    traceCircles(context, layout, own, radius);
    context.fillStyle = colour;
    context.fill();
  }
}

/** A colour such as #332288 as the four bytes of a pixel, red being the lowest. */
function asPixel(colour) {
  const rgb = Number.parseInt(colour.slice(1), 16);
  return (255 << 24) | ((rgb & 255) << 16) | (rgb & 0xff00) | (rgb >> 16);
}

/** Replaces all that the canvas holds. Each painting of a layout covers the same pixels. */
function paintPixels(context, { labels, colours }, layout, side, ratio) {
  const { width, height } = context.canvas;
  const { shown, xs, ys } = layout;
  layout.image ??= context.createImageData(width, height);
  const pixels = new Int32Array(layout.image.data.buffer);
  const palette = Int32Array.from(colours, asPixel);
  const size = Math.max(Math.round(side * ratio), 1);
  for (let i = 0; i < shown.length; i++) {
    const k = shown[i];
    const x = Math.round(xs[k] * ratio - size / 2);
    const y = Math.round(ys[k] * ratio - size / 2);
    if (x < 0 || y < 0 || x + size > width || y + size > height) continue;
    const colour = palette[labels[k]];
    for (let row = y; row < y + size; row++) {
      for (let column = x; column < x + size; column++) pixels[row * width + column] = colour;
    }
  }
  context.putImageData(layout.image, 0, 0);
}

/**
 * On an empty canvas.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Viewport} view
 */
export function paintDots(context, { dots, ringed }, view) {
  const layout = layOut(dots.xy, view);
  const room = Math.sqrt((view.width * view.height) / Math.max(layout.shown.length, 1));
  const radius = Math.min(Math.max(room / 14, 1), 4);
  if (layout.shown.length > MOST_CIRCLES) paintPixels(context, dots, layout, 1.8 * radius, view.ratio);
  else paintCircles(context, dots, layout, radius);

  // Many rings would hide what they ring. They appear on zooming in.
  const rings = ringed.filter((k) => !Number.isNaN(layout.xs[k]));
  if (rings.length > MOST_RINGS) return;
  traceCircles(context, layout, rings, radius + 2);
  context.strokeStyle = "#111";
  context.lineWidth = 1.1;
  context.stroke();
}
