// Paints the customers. Beyond a few thousand they are written straight into the pixels.

const MOST_CIRCLES = 4000;
const MOST_RINGS = 1500;

/**
 * Those of the dots that are in view.
 * @param {Float64Array} xy
 * @param {Viewport} view
 * @param {Iterable<number>} dots
 */
function inView(xy, { scale, left, top, width, height }, dots) {
  const found = [];
  for (const k of dots) {
    const x = xy[2 * k] * scale - left;
    const y = xy[2 * k + 1] * scale - top;
    if (x >= 0 && x < width && y >= 0 && y < height) found.push(k);
  }
  return found;
}

function traceCircles(context, xy, { scale, left, top }, dots, radius) {
  context.beginPath();
  for (const k of dots) {
    const x = xy[2 * k] * scale - left;
    const y = xy[2 * k + 1] * scale - top;
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Dots} dots
 */
function paintCircles(context, { xy, labels, colours }, view, shown, radius) {
  for (const colour of new Set(colours)) {
    traceCircles(
      context,
      xy,
      view,
      shown.filter((k) => colours[labels[k]] === colour),
      radius,
    );
    context.fillStyle = colour;
    context.fill();
  }
}

/** A colour such as #332288 as the four bytes of a pixel. */
function asPixel(colour) {
  const bytes = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...bytes, 255).buffer)[0];
}

/**
 * Replaces all that the canvas holds.
 * @param {CanvasRenderingContext2D} context
 * @param {Dots} dots
 * @param {Viewport} view
 */
function paintPixels(context, { xy, labels, colours }, view, shown, side) {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const palette = Uint32Array.from(colours, asPixel);
  const size = Math.max(Math.round(side * view.ratio), 1);
  for (const k of shown) {
    const x = Math.round((xy[2 * k] * view.scale - view.left) * view.ratio - size / 2);
    const y = Math.round((xy[2 * k + 1] * view.scale - view.top) * view.ratio - size / 2);
    if (x < 0 || y < 0 || x + size > width || y + size > height) continue;
    for (let row = y; row < y + size; row++) {
      for (let column = x; column < x + size; column++) pixels[row * width + column] = palette[labels[k]];
    }
  }
  context.putImageData(image, 0, 0);
}

/**
 * On an empty canvas.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Viewport} view
 */
export function paintDots(context, { dots, ringed }, view) {
  const shown = inView(dots.xy, view, dots.labels.keys());
  const room = Math.sqrt((view.width * view.height) / Math.max(shown.length, 1));
  const radius = Math.min(Math.max(room / 14, 1), 4);
  if (shown.length > MOST_CIRCLES) paintPixels(context, dots, view, shown, 1.8 * radius);
  else paintCircles(context, dots, view, shown, radius);

  // Many rings would hide what they ring. They appear on zooming in.
  const rings = inView(dots.xy, view, ringed);
  if (rings.length > MOST_RINGS) return;
  traceCircles(context, dots.xy, view, rings, radius + 2);
  context.strokeStyle = "#111";
  context.lineWidth = 1.1;
  context.stroke();
}
