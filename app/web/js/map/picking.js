// Asks for one position: by a click on the map, by a pin that can be dragged, or typed.

import { guarded } from "../common/alert.js";
import { L } from "./leaflet.js";

const PIN_PIXELS = 26;

/**
 * Until the next click.
 * @param {import("./stage.js").Stage} stage
 * @param {(click: import("./view.js").Click) => unknown} take
 */
export function pickOnMap(stage, words, take) {
  const { main } = stage;
  const usual = main.element.classList.contains("picking") ? null : main.onClick;
  main.element.classList.add("picking");
  main.element.scrollIntoView({ block: "nearest" });
  stage.note(words);
  main.onClick = guarded((click) => {
    main.onClick = usual;
    main.element.classList.remove("picking");
    stage.note("");
    return take(click);
  });
}

/**
 * From a latitude and a longitude, as maps write them; null for any other text.
 * @returns {Position | null}
 */
export function typedPosition(text) {
  const [, lat, lon] = text.match(/^\s*(-?[\d.]+)[,\s]+(-?[\d.]+)\s*$/) ?? [];
  return Math.abs(Number(lat)) <= 90 && Math.abs(Number(lon)) <= 180 ? [Number(lon), Number(lat)] : null;
}

/**
 * Returns the function that puts it somewhere, or with null takes it away.
 * @param {import("./view.js").MapView} view
 * @param {(position: Position) => unknown} dropped
 * @param {AbortSignal} signal
 * @returns {(position: Position | null) => void}
 */
export function draggablePin(view, dropped, signal) {
  const icon = L.divIcon({ className: "pin", iconSize: [PIN_PIXELS, PIN_PIXELS] });
  const marker = L.marker([0, 0], { icon, draggable: true, autoPan: true, keyboard: false });
  marker.on(
    "dragend",
    guarded(() => dropped(view.describe(marker.getLatLng()).position)),
  );
  signal.addEventListener("abort", () => marker.remove());
  return (position) => {
    if (position) marker.setLatLng([position[1], position[0]]).addTo(view.map);
    else marker.remove();
  };
}
