// One map: Leaflet pans and zooms, and two canvases show the scene.

import { boxOf, coreOf, holds, nearest, project, sideOf } from "./geometry.js";
import { L } from "./leaflet.js";
import { blank, paintLand, paintMarks } from "./painting.js";
import { emptyScene, markAt, middleOf } from "./scenes.js";

const FINGER_PIXELS = 12;
const CLOSEST_FIT = 17;
const MANY_CUSTOMERS = 100;
const SMALL_CORE = 0.6; // of the whole, across
const LAND = ["areas", "selected", "outlines", "routes"];

/** Leaflet's renderer moves the canvas during a drag or a zoom, and says when to paint it again. */
const Sheet = /** @type {any} */ (L.Renderer).extend({
  _initContainer() {
    this._container = document.createElement("canvas");
  },

  _destroyContainer() {
    this._container.remove();
  },

  _update() {
    if (this._map._animatingZoom && this._bounds) return;
    /** @type {any} */ (L.Renderer).prototype._update.call(this);
    const { x: width, y: height } = this._bounds.getSize();
    const { x: left, y: top } = this._bounds.min.add(this._map.getPixelOrigin());
    const ratio = Math.min(window.devicePixelRatio, 2);
    this.viewport = { scale: 2 ** this._map.getZoom(), left, top, width, height, ratio };
    L.DomUtil.setPosition(this._container, this._bounds.min);
    Object.assign(this._container.style, { width: `${width}px`, height: `${height}px` });
    this.repaint();
  },

  /** One action may ask several times, so the painting waits until its script has run. */
  repaint() {
    if (!this.viewport || this.isDue) return;
    this.isDue = true;
    queueMicrotask(() => {
      this.isDue = false;
      this.options.paint(blank(this._container, this.viewport), this.viewport);
    });
  },
});

/** @typedef {{position: Position, dot: number, area: string | undefined}} Click `dot` is -1 for none */

export class MapView {
  scene = emptyScene();
  middle = 0;
  /**
   * All that is worth seeing.
   * @type {Box | null}
   */
  home = null;
  /**
   * Where most of the customers are. A map opens on it.
   * @type {Box | null}
   */
  opening = null;
  /**
   * One of those two while it shows just that, and should go on doing so if its size changes.
   * @type {Box | null}
   */
  resting = null;
  /** @type {((click: Click) => unknown) | null} */
  onClick = null;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.map = L.map(element, { zoomSnap: 0.25, maxZoom: 20 }).setView([20, 0], 2);
    this.map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(this.map);
    const sheet = (paint) =>
      new Sheet({ padding: 0.1, paint: (context, view) => paint(context, this.scene, view) }).addTo(this.map);
    this.land = sheet(paintLand);
    this.marks = sheet(paintMarks);
    this.map.on("click", ({ latlng }) => this.onClick?.(this.describe(latlng)));
    this.map.on("movestart", () => {
      this.resting = null;
    });
    new ResizeObserver(() => (this.resting ? this.fit(this.resting) : this.map.invalidateSize())).observe(
      element,
    );
  }

  /**
   * Changes parts of the scene.
   * @param {Partial<Scene>} parts
   */
  set(parts) {
    Object.assign(this.scene, parts);
    const names = Object.keys(parts);
    if (names.some((name) => LAND.includes(name))) this.land.repaint();
    if (names.some((name) => !LAND.includes(name))) this.marks.repaint();
  }

  clear() {
    this.onClick = null;
    this.element.classList.remove("picking");
    this.set(emptyScene());
  }

  /**
   * Shows its depots and these dots. The view moves only if the customers are elsewhere than the last.
   * @param {Instance} instance
   * @param {Dots} dots
   */
  showInstance(instance, dots) {
    const [west, south, east, north] = instance.bbox;
    this.middle = middleOf(instance);
    const corners = [[west, south], [east, north], ...instance.depots.map(({ position }) => position)];
    const name = (id) => (instance.depots.length > 1 ? id : "Depot");
    const depots = instance.depots.map(({ id, position }) => markAt(position, name(id), this.middle));
    this.set({ dots, depots });
    this.settle(boxOf([project(corners, this.middle)]), dots.xy);
  }

  /**
   * A few far customers, or a far depot, would leave the others too small to see.
   * @param {Box} home
   * @param {Float64Array} xy of the customers
   */
  settle(home, xy) {
    if (JSON.stringify(home) === JSON.stringify(this.home)) return;
    const core = xy.length / 2 >= MANY_CUSTOMERS ? coreOf(xy) : home;
    this.home = home;
    this.opening = sideOf(core) > 0 && sideOf(core) < SMALL_CORE * sideOf(home) ? core : home;
    this.fit();
  }

  /** @param {Box | null} box */
  fit(box = this.opening) {
    if (!box || box.left > box.right) return;
    this.map.invalidateSize();
    const bounds = L.latLngBounds(
      this.map.unproject([box.left, box.bottom], 0),
      this.map.unproject([box.right, box.top], 0),
    );
    this.map.fitBounds(bounds, { animate: false, maxZoom: CLOSEST_FIT, padding: [28, 28] });
    this.resting = box === this.home || box === this.opening ? box : null;
  }

  /** @param {number[]} dots */
  fitDots(dots, xy = this.scene.dots.xy) {
    this.fit(boxOf([Float64Array.from(dots.flatMap((k) => [xy[2 * k], xy[2 * k + 1]]))]));
  }

  /** The world pixels in one pixel of the screen. */
  get pixel() {
    return 2 ** -this.map.getZoom();
  }

  /** @returns {Click} */
  describe(latlng) {
    const { x, y } = this.map.project(latlng, 0);
    const { index, distance } = nearest(this.scene.dots.xy, x, y);
    const { lng, lat } = latlng.wrap();
    return {
      position: [Number(lng.toFixed(6)), Number(lat.toFixed(6))],
      dot: distance < FINGER_PIXELS * this.pixel ? index : -1,
      area: this.scene.areas.find((area) => holds(area, x, y))?.name,
    };
  }
}
