// Small SVG charts.

import { svg } from "./dom.js";
import { decimal } from "./format.js";

const WIDTH = 400;
const MARGIN = { left: 56, right: 14, top: 20, bottom: 32 };

function scale(values, from, to) {
  const low = Math.min(...values);
  const high = Math.max(...values);
  return { low, high, of: (value) => from + (high > low ? (value - low) / (high - low) : 0.5) * (to - from) };
}

function chart(points, height, names, draw) {
  const { left, right, top, bottom } = MARGIN;
  const x = scale(
    points.map((point) => point.x),
    left + 8,
    WIDTH - right,
  );
  const y = scale(
    points.map((point) => point.y),
    height - bottom - 8,
    top + 6,
  );
  const text = (across, down, anchor, words) =>
    svg("text", { x: across, y: down, "text-anchor": anchor }, words);
  return svg(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${WIDTH} ${height}`,
      role: "group",
      "aria-label": `${names.y} by ${names.x}`,
    },
    svg("path", { class: "axis", d: `M${left} ${top}V${height - bottom}H${WIDTH}` }),
    text(0, 11, "start", names.y),
    text(WIDTH / 2, height - 3, "middle", names.x),
    [y.low, y.high].map((value) => text(left - 5, y.of(value) + 4, "end", names.format(value))),
    [x.low, x.high].map((value) => text(x.of(value), height - bottom + 14, "middle", decimal(value))),
    draw(x.of, y.of),
  );
}

/**
 * The best plan over time. Those outside the limits are left out once there is one inside.
 * @param {Result} result
 */
export function searchCurve({ model, trace, timings }) {
  const shown = trace.some((point) => point.feasible) ? trace.filter((point) => point.feasible) : trace;
  if (!shown.length) return null;
  const points = shown.map((point) => ({ x: point.seconds, y: point.objective }));
  points.push({ x: timings.total_seconds, y: points[points.length - 1].y });
  const format = (value) => String(Number(value.toPrecision(4)));
  const names = { x: "Seconds", y: model === "cost" ? "Cost per day" : "Score (lower is better)", format };
  return chart(points, 130, names, (x, y) => {
    const steps = points.map((point, k) =>
      k ? `H${x(point.x)}V${y(point.y)}` : `M${x(point.x)} ${y(point.y)}`,
    );
    return svg("path", { class: "line", d: steps.join("") });
  });
}

/** Each point is {x, y, best, href, title}. */
export const scatter = (points, names) =>
  chart(points, 190, names, (x, y) =>
    points.map((point) =>
      svg(
        "a",
        { href: point.href, "aria-label": point.title },
        svg("circle", { cx: x(point.x), cy: y(point.y), r: 6, class: point.best && "best" }),
      ),
    ),
  );
