// The maps' side of the page: one map or two linked ones, the base map, and the picture for paper.

import { button } from "../common/controls.js";
import { byId, el, show } from "../common/dom.js";
import { boxOf } from "./geometry.js";
import { L } from "./leaflet.js";
import { picture } from "./painting.js";
import { MapView } from "./view.js";

const PAPER = { width: 720, height: 430 };

export class Stage {
  main = new MapView(byId("map"));
  /** Beside the main one, where two plans are compared. */
  other = new MapView(byId("other-map"));
  captions = ["", ""];

  /** @param {{tile_url: string | null, tile_attribution: string, base_map: string}} settings */
  constructor(settings) {
    this.link(this.main, this.other);
    this.link(this.other, this.main);
    const whole = button("Show all", () => this.main.fit(this.main.home));
    show(byId("map-tools"), whole, settings.tile_url && this.baseMapSwitch(settings));
    window.addEventListener("beforeprint", () => this.drawForPaper());
  }

  get isSplit() {
    return !this.other.element.hidden;
  }

  clear() {
    this.main.clear();
    this.other.clear();
    this.split(null);
    this.note("");
  }

  /**
   * Two maps with these captions, or with null one map.
   * @param {string[] | null} captions
   */
  split(captions) {
    const wasSplit = this.isSplit;
    this.captions = captions ?? ["", ""];
    this.other.element.hidden = !captions;
    this.other.element.dataset.caption = this.captions[0];
    this.main.element.dataset.caption = this.captions[1];
    if (wasSplit === this.isSplit) return;
    this.other.map.invalidateSize();
    this.main.fit();
  }

  note(text) {
    byId("map-note").textContent = text;
  }

  /**
   * @param {MapView} leader
   * @param {MapView} follower
   */
  link(leader, follower) {
    leader.map.on("move", () => {
      if (this.following || !this.isSplit) return;
      this.following = true;
      follower.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
      this.following = false;
    });
  }

  /** Tiles tell their server where the user looks, so none is asked for until this is pressed. */
  baseMapSwitch({ tile_url, tile_attribution, base_map }) {
    const attribution = el("span", {}, tile_attribution).innerHTML;
    const options = { maxZoom: 20, maxNativeZoom: 19, opacity: 0.6, attribution };
    const layers = [this.other, this.main].map(({ map }) => ({ map, tiles: L.tileLayer(tile_url, options) }));
    const turn = (on) => {
      control.ariaPressed = String(on);
      sessionStorage.setItem("base map", on ? "on" : "click");
      for (const { map, tiles } of layers) {
        if (on) map.addLayer(tiles);
        else map.removeLayer(tiles);
      }
    };
    const title = `Fetches map pictures from ${new URL(tile_url.replace("{s}.", "")).host}`;
    const control = button("Base map", () => turn(control.ariaPressed !== "true"), { title });
    turn((sessionStorage.getItem("base map") ?? base_map) === "on");
    return control;
  }

  /** A live map cannot follow the change of size to paper in time, so paper gets its own. */
  drawForPaper() {
    const views = this.isSplit ? [this.other, this.main] : [this.main];
    const figures = views.map(({ scene, home, element }) => {
      if (!home) return null;
      const corners = Float64Array.of(home.left, home.top, home.right, home.bottom);
      const box = boxOf([corners, ...scene.areas.flatMap(({ rings }) => rings)]);
      const canvas = picture(scene, box, PAPER.width / views.length, PAPER.height);
      return el("figure", {}, el("figcaption", {}, element.dataset.caption), canvas);
    });
    show(byId("paper-map"), figures);
  }
}
