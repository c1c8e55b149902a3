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

/** Paints as many names as fit without covering each other. The first come first. */
function labeller(context, view) {
  const taken = [];
  context.font = "bold 12px system-ui, sans-serif";
  context.textAlign = "center";
  context.textBaseline = "middle";
  return (name, x, y, paper, ink) => {
    if (x < 0 || y < 0 || x > view.width || y > view.height) return;
    if (!labelWidths.has(name)) labelWidths.set(name, context.measureText(name).width);
    const half = labelWidths.get(name) / 2 + 4;
    const covers = (other) =>
      Math.abs(other.x - x) < other.half + half + 4 && Math.abs(other.y - y) < LABEL_HEIGHT + 4;
    if (taken.some(covers)) return;
    taken.push({ x, y, half });
    context.fillStyle = paper;
    context.beginPath();
    context.roundRect(x - half, y - LABEL_HEIGHT / 2, 2 * half, LABEL_HEIGHT, 6);
    context.fill();
    context.fillStyle = ink;
    context.fillText(name, x, y + 1);
  };
}

/**
 * Customers, depots and names.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Viewport} view
 */
export function paintMarks(context, scene, view) {
  paintDots(context, scene, view);
  const label = labeller(context, view);
  const placed = (marks) =>
    marks.map(({ x, y, name }) => ({ name, x: x * view.scale - view.left, y: y * view.scale - view.top }));
  for (const { x, y, name } of placed(scene.faults)) {
    context.beginPath();
    context.moveTo(x - 5, y - 5);
    context.lineTo(x + 5, y + 5);
    context.moveTo(x + 5, y - 5);
    context.lineTo(x - 5, y + 5);
    stroke(context, FAULT, 2.5);
    label(name, x, y - LABEL_HEIGHT, FAULT, "#fff");
  }
  const depots = placed(scene.depots);
  for (const { x, y, name } of depots) label(name, x, y - LABEL_HEIGHT, INK, "#fff");
  for (const { x, y, name } of placed(scene.labels)) label(name, x, y, "#ffffffdd", INK);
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
