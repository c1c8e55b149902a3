// Small SVG charts.

import { svg } from "./dom.js";

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [400, 52, 14, 20, 32];

function scale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return { low, high, of: (value) => from + (high > low ? (value - low) / (high - low) : 0.5) * (to - from) };
}

function chart(points, height, names, draw) {
  const x = scale(points.map((point) => point.x), LEFT + 8, WIDTH - RIGHT);
  const y = scale(points.map((point) => point.y), height - BOTTOM - 8, TOP + 6);
  const text = (left, top, anchor, words) => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
  const short = (value) => String(Number(value.toPrecision(4)));
  return svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": `${names.y} by ${names.x}` },
    svg("path", { class: "axis", d: `M${LEFT} ${TOP}V${height - BOTTOM}H${WIDTH}` }),
    text(0, 11, "start", names.y),
    text(WIDTH / 2, height - 3, "middle", names.x),
    [y.low, y.high].map((value) => text(LEFT - 5, y.of(value) + 4, "end", short(value))),
    [x.low, x.high].map((value) => text(x.of(value), height - BOTTOM + 14, "middle", short(value))),
    draw(x.of, y.of));
}

/** The best objective over time. Plans outside the limits are left out once there is one inside. */
export function objectiveCurve({ trace, timings }) {
  const shown = trace.some((point) => point.feasible) ? trace.filter((point) => point.feasible) : trace;
  const points = shown.map((point) => ({ x: Math.round(100 * point.seconds) / 100, y: point.objective }));
  points.push({ x: Math.round(10 * timings.total_seconds) / 10, y: points.at(-1).y });
  return chart(points, 130, { x: "seconds", y: "Objective (lower is better)" }, (x, y) =>
    svg("path", { class: "line", d: points.map((p, k) => (k ? `H${x(p.x)}V${y(p.y)}` : `M${x(p.x)} ${y(p.y)}`)).join("") }));
}

/** Each point is {x, y, best, href, title}. */
export const scatter = (points, names) =>
  chart(points, 210, names, (x, y) =>
    points.map((point) =>
      svg("a", { href: point.href },
        svg("circle", { cx: x(point.x), cy: y(point.y), r: 6, class: point.best && "best" }, svg("title", {}, point.title)))));
