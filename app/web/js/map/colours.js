import { ringsOf } from "./geometry.js";

// Paul Tol's muted scheme, which readers with colour blindness can tell apart.
const PALETTE = ["#332288", "#cc6677", "#117733", "#b8a531", "#3f9fd0", "#882255", "#44aa99", "#aa4499"];

export const NO_DISTRICT = "#5a6374";

/**
 * For each district, those with which it shares a corner.
 * @param {Feature[]} districts
 */
function neighbours(districts) {
  const beside = districts.map(() => new Set());
  const owners = new Map();
  districts.forEach(({ geometry }, k) => {
    for (const [lon, lat] of ringsOf(geometry).flat()) {
      const corner = 1000 * lon + lat; // quicker than text, and a clash only forbids a colour
      const others = owners.get(corner) ?? [];
      for (const other of others.filter((each) => each !== k)) {
        beside[k].add(other);
        beside[other].add(k);
      }
      owners.set(corner, [...others, k]);
    }
  });
  return beside;
}

/**
 * A colour for each district. Neighbours differ, and the colours are used about equally often.
 * @param {Feature[]} districts
 * @param {Record<string, number>} kept by name: the colours of an earlier plan, which stay
 */
export function colourDistricts(districts, kept = {}) {
  const beside = neighbours(districts);
  const earlier = new Map(Object.entries(kept).filter(([, colour]) => colour in PALETTE));
  const chosen = districts.map(({ properties }) => earlier.get(properties.district) ?? -1);
  const uses = PALETTE.map((_, colour) => chosen.filter((own) => own === colour).length);
  const open = [...districts.keys()].filter((k) => chosen[k] < 0);
  for (const k of open.sort((a, b) => beside[b].size - beside[a].size)) {
    const taken = new Set([...beside[k]].map((other) => chosen[other]));
    const cost = uses.map((count, colour) => count + (taken.has(colour) ? districts.length : 0));
    chosen[k] = cost.indexOf(Math.min(...cost));
    uses[chosen[k]] += 1;
  }
  return chosen.map((colour) => PALETTE[colour]);
}

const MOST_NOTED_BYTES = 5000; // of a job's metadata

/**
 * As a job's metadata keeps them, and `colourDistricts` takes them.
 * @param {{names: string[], colours: string[]}} plan
 */
export function colourNote({ names, colours }) {
  const note = Object.fromEntries(names.map((name, k) => [name, PALETTE.indexOf(colours[k])]));
  return new Blob([JSON.stringify(note)]).size > MOST_NOTED_BYTES ? undefined : note;
}

/** For the days of a week. */
export const dayColour = (k) => PALETTE[k % PALETTE.length];
