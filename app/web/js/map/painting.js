// Paints a scene on canvases, for the screen and for paper alike.

import { paintDots } from "./dots.js";

const INK = "#1d2330";
const FAULT = "#b3261e";
const LABEL_HEIGHT = 17;
const labelWidths = new Map();

/**
 * Begins a path along a shape. False if the shape is out of view.
 * @param {CanvasRenderingContext2D} context
 * @param {Shape} shape
 * @param {Viewport} view
 */
function trace(context, { rings, box }, { scale, left, top, width, height }) {
  if (box.right * scale < left || box.left * scale > left + width) return false;
  if (box.bottom * scale < top || box.top * scale > top + height) return false;
  context.beginPath();
  for (const ring of rings) {
    context.moveTo(ring[0] * scale - left, ring[1] * scale - top);
    for (let k = 2; k < ring.length; k += 2)
      context.lineTo(ring[k] * scale - left, ring[k + 1] * scale - top);
  }
  return true;
}

function stroke(context, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/**
 * Districts, streets and routes.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 */
export function paintLand(context, { areas, selected, outlines, routes }, view) {
  context.lineJoin = "round";
  for (const area of areas) {
    if (!trace(context, area, view)) continue;
    context.fillStyle = "#fff";
    if (area.isOnTop) context.fill("evenodd");
    context.fillStyle = area.colour + (area.name === selected ? "66" : "2e");
    context.fill("evenodd");
    stroke(context, "#667", 0.7);
  }
  for (const line of outlines) if (trace(context, line, view)) stroke(context, line.colour, 0.9);
  for (const route of routes) if (trace(context, route, view)) stroke(context, `${route.colour}cc`, 1.4);
  for (const area of areas) if (area.name === selected && trace(context, area, view)) stroke(context, INK, 2);
}

/**
 * Where a name may stand, in its own widths and heights from its place. The nearest come first.
 * @type {[number, number][]}
 */
const SHIFTS = [
  [0, 0],
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [-1, 1],
  [1, 1],
  [-1, -1],
  [0, -2],
  [0, 2],
  [2, 0],
  [-2, 0],
];
/** With more names in view, those that stood aside would hide the map. */
const MOST_SHIFTED = 80;

/** @typedef {{name: string, x: number, y: number, paper: string, ink: string, shifts: [number, number][]}} Label */

/**
 * Paints names so that none covers another. The first come first, and one that must stand aside points to its place.
 * @param {CanvasRenderingContext2D} context
 * @param {Label[]} labels
 * @param {{x: number, y: number}[]} obstacles
 */
function paintLabels(context, labels, obstacles) {
  context.font = "bold 12px system-ui, sans-serif";
  context.textAlign = "center";
  context.textBaseline = "middle";
  const taken = obstacles.map(({ x, y }) => ({ x, y: y + 4, half: 4 }));
  const placed = [];
  for (const label of labels) {
    if (!labelWidths.has(label.name)) labelWidths.set(label.name, context.measureText(label.name).width);
    const half = labelWidths.get(label.name) / 2 + 4;
    const spots = label.shifts.map(([across, down]) => ({
      x: label.x + across * (2 * half + 4),
      y: label.y + down * (LABEL_HEIGHT + 4),
      half,
    }));
    const isFree = ({ x, y }) =>
      !taken.some(
        (other) => Math.abs(other.x - x) < other.half + half + 4 && Math.abs(other.y - y) < LABEL_HEIGHT + 4,
      );
    const spot = spots.find(isFree);
    if (!spot) continue;
    taken.push(spot);
    placed.push({ ...spot, label });
  }
  // One path for all would span the canvas, and be slow to paint.
  for (const { x, y, label } of placed.filter(({ x, y, label }) => x !== label.x || y !== label.y)) {
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(label.x, label.y);
    stroke(context, INK, 1);
  }
  for (const { x, y, half, label } of placed) {
    context.fillStyle = label.paper;
    context.beginPath();
    context.roundRect(x - half, y - LABEL_HEIGHT / 2, 2 * half, LABEL_HEIGHT, 6);
    context.fill();
    context.fillStyle = label.ink;
    context.fillText(label.name, x, y + 1);
  }
}

const isInView = ({ width, height }, x, y) => x >= 0 && y >= 0 && x <= width && y <= height;

/**
 * Customers, depots and names.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Viewport} view
 */
export function paintMarks(context, scene, view) {
  paintDots(context, scene, view);
  const [faults, depots, names] = [scene.faults, scene.depots, scene.labels].map((marks) =>
    marks
      .map(({ x, y, name }) => ({ name, x: x * view.scale - view.left, y: y * view.scale - view.top }))
      .filter(({ x, y }) => isInView(view, x, y)),
  );
  for (const { x, y } of faults) {
    context.beginPath();
    context.moveTo(x - 5, y - 5);
    context.lineTo(x + 5, y + 5);
    context.moveTo(x + 5, y - 5);
    context.lineTo(x - 5, y + 5);
    stroke(context, FAULT, 2.5);
  }
  const shifts = names.length + faults.length > MOST_SHIFTED ? SHIFTS.slice(0, 1) : SHIFTS;
  const above = (paper) => (mark) => ({ ...mark, y: mark.y - LABEL_HEIGHT - 1, paper, ink: "#fff", shifts });
  const labels = [
    ...faults.map(above(FAULT)),
    ...depots.map(above(INK)),
    ...names.map((mark) => ({ ...mark, paper: "#ffffffee", ink: INK, shifts })),
  ];
  paintLabels(context, labels, depots);
  for (const { x, y } of depots) {
    context.beginPath();
    context.rect(x - 6, y - 6, 12, 12);
    context.fillStyle = INK;
    context.fill();
    stroke(context, "#fff", 2);
  }
}

/**
 * Sizes a canvas for a viewport, and clears it.
 * @param {HTMLCanvasElement} canvas
 * @param {Viewport} view
 */
export function blank(canvas, { width, height, ratio }) {
  const columns = Math.max(Math.round(width * ratio), 1);
  const rows = Math.max(Math.round(height * ratio), 1);
  if (canvas.width !== columns || canvas.height !== rows)
    Object.assign(canvas, { width: columns, height: rows });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  return context;
}

/**
 * The whole of `box` as a picture of its own, whatever the screen shows.
 * @param {Scene} scene
 * @param {Box} box
 */
export function picture(scene, box, width, height) {
  const LARGEST_SCALE = 2 ** 17;
  const scale = Math.min(
    0.92 * Math.min(width / (box.right - box.left), height / (box.bottom - box.top)),
    LARGEST_SCALE,
  );
  const left = ((box.left + box.right) * scale - width) / 2;
  const top = ((box.top + box.bottom) * scale - height) / 2;
  const view = { scale, left, top, width, height, ratio: 2 };
  const marks = document.createElement("canvas");
  paintMarks(blank(marks, view), scene, view);
  const canvas = document.createElement("canvas");
  const context = blank(canvas, view);
  paintLand(context, scene, view);
  context.drawImage(marks, 0, 0, width, height);
  return canvas;
}
