// The map: districts, customers, routes, the depot and the labels.

import * as L from "../../leaflet/leaflet-src.esm.js";
import { Dots } from "./dots.js";
import { el } from "./dom.js";

const NO_DISTRICT = "#5a6374";

export class MapView {
  constructor({ tile_url: tiles, tile_attribution: credit }) {
    this.map = L.map("map", { zoomSnap: 0.25, maxZoom: 20, preferCanvas: true }).setView([20, 0], 2);
    const words = tiles ? credit : "No base map. Start the service with DISTRICTER_TILE_URL to add one.";
    this.map.attributionControl.setPrefix("Leaflet").addAttribution(el("span", {}, words).innerHTML);
    if (tiles) L.tileLayer(tiles, { maxZoom: 20, maxNativeZoom: 19, opacity: 0.7 }).addTo(this.map);
    L.control.scale({ imperial: false }).addTo(this.map);
    Object.assign(this.map.createPane("dots").style, { zIndex: 450, pointerEvents: "none" });
    this.dots = new Dots({ pane: "dots", padding: 0.3 }).addTo(this.map);
    [this.areas, this.lines, this.labels, this.marks] = [0, 1, 2, 3].map(() => L.featureGroup().addTo(this.map));
    this.map.on("moveend", () => this.placeLabels());
    this.map.on("click", ({ latlng }) => this.onClick?.(latlng.wrap(), this.dots.nearest(latlng)));
    window.addEventListener("beforeprint", () => this.fit());
    new ResizeObserver(() => this.map.invalidateSize()).observe(this.map.getContainer());
    this.clear();
  }

  clear() {
    for (const group of [this.areas, this.lines, this.labels, this.marks]) group.clearLayers();
    Object.assign(this, { onClick: null, onDistrict: null, shapes: new Map(), spots: new Map(), bounds: null, middle: 0 });
    this.dots.setDots([]);
    this.picking(false);
    this.note("");
  }

  /** Longitudes are kept near the town's middle, so one across the antimeridian stays whole. */
  at = ([lon, lat]) => L.latLng(lat, lon - 360 * Math.round((lon - this.middle) / 360));

  showInstance({ bbox: [west, south, east, north], depot }) {
    this.middle = west;
    this.bounds = L.latLngBounds([this.at([west, south]), this.at([east, north]), this.at(depot)]);
    const icon = L.divIcon({ className: "depot", iconSize: [14, 14] });
    L.marker(this.at(depot), { icon, title: "Depot", keyboard: false, zIndexOffset: 500 }).addTo(this.marks);
    this.fit();
  }

  fit() {
    this.map.invalidateSize();
    if (this.bounds) this.map.fitBounds(this.bounds.pad(0.05), { animate: false, maxZoom: 17 });
  }

  /** `colours` maps each district to its colour; `ringed` picks out customers. */
  showCustomers(features, colours = new Map(), ringed = () => false) {
    const dots = features.map((feature, k) => ({
      at: this.at(feature.geometry.coordinates),
      colour: colours.get(feature.properties.district) ?? NO_DISTRICT,
      ringed: ringed(feature, k),
    }));
    this.dots.setDots(dots);
    const sums = new Map();
    features.forEach(({ properties: { district } }, k) => {
      const [lat, lng, count] = sums.get(district) ?? [0, 0, 0];
      if (colours.has(district)) sums.set(district, [lat + dots[k].at.lat, lng + dots[k].at.lng, count + 1]);
    });
    // A label goes on the district's most central customer, which is sure to be inside it.
    const central = new Map();
    features.forEach(({ properties: { district } }, k) => {
      if (!sums.has(district)) return;
      const [lat, lng, count] = sums.get(district);
      const distance = Math.hypot(dots[k].at.lat - lat / count, dots[k].at.lng - lng / count);
      if (!(central.get(district)?.distance <= distance)) central.set(district, { distance, at: dots[k].at });
    });
    this.spots = central;
    this.placeLabels();
  }

  showDistricts(features, colours) {
    this.areas.clearLayers();
    this.shapes.clear();
    for (const feature of features.filter(({ geometry }) => geometry.coordinates.length)) {
      const name = feature.properties.district;
      const style = { color: "#555", weight: 0.8, fillColor: colours.get(name), fillOpacity: 0.2 };
      const layer = L.geoJSON(feature, { style, coordsToLatLng: this.at }).addTo(this.areas);
      this.shapes.set(name, layer.on("click", () => this.onDistrict?.(name)));
    }
  }

  showLines(features, colourOf) {
    this.lines.clearLayers();
    const style = (feature) => ({ color: colourOf(feature), weight: 1.6, opacity: 0.85, fillOpacity: 0.05 });
    L.geoJSON(features, { style, coordsToLatLng: this.at, interactive: false }).addTo(this.lines);
  }

  select(name, zoom) {
    for (const [own, layer] of this.shapes) {
      layer.setStyle(own === name ? { weight: 2.5, color: "#111", fillOpacity: 0.4 } : { weight: 0.8, color: "#555", fillOpacity: 0.2 });
    }
    if (zoom && this.shapes.has(name)) this.map.fitBounds(this.shapes.get(name).getBounds().pad(0.3));
  }

  /** As many as fit without covering each other. */
  placeLabels() {
    this.labels.clearLayers();
    const [view, taken] = [this.map.getBounds(), []];
    for (const [name, { at }] of this.spots.size > 1 ? this.spots : []) {
      const { x, y } = this.map.latLngToContainerPoint(at);
      const width = 7 * name.length + 14;
      if (!view.contains(at) || taken.some((other) => Math.abs(other.x - x) < width && Math.abs(other.y - y) < 22)) continue;
      taken.push({ x, y });
      const icon = L.divIcon({ className: "label", iconSize: [0, 0], html: el("span", {}, name) });
      L.marker(at, { icon, interactive: false, keyboard: false }).addTo(this.labels);
    }
  }

  panTo = (position) => this.map.panTo(this.at(position));
  picking = (on) => this.map.getContainer().classList.toggle("picking", on);
  note = (text) => (document.getElementById("map-note").textContent = text);
}
