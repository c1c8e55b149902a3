// Customers on one canvas. A layer for each would be far too slow for 100,000 of them.

import * as L from "../../leaflet/leaflet-src.esm.js";

const MANY = 15_000;

export const Dots = L.Canvas.extend({
  /** Each dot is {at: LatLng, colour, ringed}. */
  setDots(dots) {
    this.dots = dots;
    this.world = new Float64Array(2 * dots.length);
    this.byColour = new Map();
    dots.forEach((dot, k) => {
      const { x, y } = this._map.project(dot.at, 0);
      this.world.set([x, y], 2 * k);
      if (!this.byColour.has(dot.colour)) this.byColour.set(dot.colour, []);
      this.byColour.get(dot.colour).push(k);
    });
    this._update();
  },

  /** The index of the dot within a finger's reach of a place, or -1. */
  nearest(place) {
    const { x, y } = this._map.project(place, 0);
    let [found, least] = [-1, 12 / 2 ** this._map.getZoom()];
    for (let k = 0; k < this.dots.length; k++) {
      const distance = Math.hypot(this.world[2 * k] - x, this.world[2 * k + 1] - y);
      if (distance < least) [found, least] = [k, distance];
    }
    return found;
  },

  _update() {
    L.Canvas.prototype._update.call(this);
    if (!this.dots || this._map._animatingZoom) return;
    const [context, { min, max }] = [this._ctx, this._bounds];
    const [scale, origin] = [2 ** this._map.getZoom(), this._map.getPixelOrigin()];
    const x = (k) => this.world[2 * k] * scale - origin.x;
    const y = (k) => this.world[2 * k + 1] * scale - origin.y;
    const inView = (k) => x(k) > min.x && x(k) < max.x && y(k) > min.y && y(k) < max.y;
    const groups = [...this.byColour].map(([colour, own]) => [colour, own.filter(inView)]);
    const count = groups.reduce((sum, [, own]) => sum + own.length, 0);
    const radius = Math.min(Math.max(75 / Math.sqrt(count), 1), 4);
    const circles = (own, size) => {
      context.beginPath();
      for (const k of own) {
        context.moveTo(x(k) + size, y(k));
        context.arc(x(k), y(k), size, 0, 2 * Math.PI);
      }
    };
    for (const [colour, own] of groups) {
      context.fillStyle = colour;
      if (count > MANY) for (const k of own) context.fillRect(x(k) - 0.8, y(k) - 0.8, 1.6, 1.6);
      else {
        circles(own, radius);
        context.fill();
      }
    }
    circles(groups.flatMap(([, own]) => own.filter((k) => this.dots[k].ringed)), radius + 2);
    Object.assign(context, { strokeStyle: "#111", lineWidth: 1.3 });
    context.stroke();
  },
});
