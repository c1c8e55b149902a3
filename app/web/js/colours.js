// Paul Tol's muted scheme, which readers with colour blindness can tell apart.
const PALETTE = ["#332288", "#CC6677", "#117733", "#B8A531", "#3F9FD0", "#882255", "#44AA99", "#AA4499"];

/** A colour for each district's name. Districts that share a corner differ. */
export function colourDistricts(features) {
  const beside = features.map(() => new Set());
  const owners = new Map();
  features.forEach(({ geometry }, k) => {
    for (const corner of geometry.coordinates.flat(geometry.type === "Polygon" ? 1 : 2)) {
      const key = corner.join();
      const others = owners.get(key) ?? [];
      for (const other of others.filter((other) => other !== k)) {
        beside[k].add(other);
        beside[other].add(k);
      }
      owners.set(key, [...others, k]);
    }
  });
  const chosen = [];
  const uses = PALETTE.map(() => 0);
  for (const k of [...features.keys()].sort((a, b) => beside[b].size - beside[a].size)) {
    const taken = new Set([...beside[k]].map((other) => chosen[other]));
    const cost = uses.map((count, colour) => count + (taken.has(colour) ? 1e6 : 0));
    chosen[k] = cost.indexOf(Math.min(...cost));
    uses[chosen[k]] += 1;
  }
  return new Map(features.map((feature, k) => [feature.properties.district, PALETTE[chosen[k]]]));
}
