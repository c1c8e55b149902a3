// The lasso and the brush: a layer over the map that turns strokes into customers.

import { guarded } from "../common/alert.js";
import { svg } from "../common/dom.js";
import { L } from "../map/leaflet.js";

const BRUSH_PIXELS = 18;
const LEAST_STEP_PIXELS = 3;

/**
 * Strokes are given in world pixels. The wheel and the zoom buttons keep working under a tool.
 * @param {import("../map/view.js").MapView} view
 * @param {{lasso: (loop: Float64Array) => unknown, brush: (from, to, reach: number, isFirst: boolean) => unknown}} told
 * @param {AbortSignal} signal takes the layer away
 * @returns {(tool: string) => void} chooses "lasso", "brush", or anything else for none
 */
export function drawingTools(view, told, signal) {
  const outline = svg("polygon");
  const tip = svg("circle", { r: BRUSH_PIXELS, cx: -99, cy: -99 });
  let tool = "";
  /**
   * The stroke so far, on the screen; null between strokes.
   * @type {import("leaflet").Point[] | null}
   */
  let stroke = null;

  const inWorld = (point) => view.map.project(view.map.containerPointToLatLng(point), 0);
  const dab = (from, to, isFirst) =>
    told.brush(inWorld(from), inWorld(to), BRUSH_PIXELS * view.pixel, isFirst);

  function onpointerdown(event) {
    if (!event.isPrimary || event.button !== 0) return;
    layer.setPointerCapture(event.pointerId);
    stroke = [view.map.mouseEventToContainerPoint(event)];
    if (tool === "brush") dab(stroke[0], stroke[0], true);
  }

  function onpointermove(event) {
    const point = view.map.mouseEventToContainerPoint(event);
    tip.setAttribute("cx", point.x);
    tip.setAttribute("cy", point.y);
    const last = stroke?.at(-1);
    if (!stroke || !last || !event.isPrimary || point.distanceTo(last) < LEAST_STEP_PIXELS) return;
    stroke.push(point);
    if (tool === "brush") dab(last, point, false);
    else outline.setAttribute("points", stroke.map(({ x, y }) => `${x},${y}`).join(" "));
  }

  function end() {
    const points = stroke ?? [];
    stroke = null;
    outline.removeAttribute("points");
    return points;
  }

  function onpointerup() {
    const points = end().map(inWorld);
    if (tool === "lasso" && points.length > 2)
      told.lasso(Float64Array.from(points.flatMap(({ x, y }) => [x, y])));
  }

  const layer = svg(
    "svg",
    { "aria-hidden": "true", onpointerdown, onpointermove, onpointerup, onpointercancel: end },
    outline,
    tip,
  );
  L.DomEvent.disableClickPropagation(layer);
  signal.addEventListener(
    "abort",
    guarded(() => layer.remove()),
  );
  return (chosen) => {
    tool = chosen;
    layer.setAttribute("class", `drawing ${tool}`);
    if (tool === "lasso" || tool === "brush") view.element.append(layer);
    else layer.remove();
  };
}
