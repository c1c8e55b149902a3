// Leaflet, as the service serves it, with its types.

// @ts-expect-error: the path exists only on a running service
import * as served from "../../../leaflet/leaflet-src.esm.js";

/** @type {typeof import("leaflet")} */
export const L = served;
