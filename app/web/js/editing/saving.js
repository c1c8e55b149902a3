// An edited plan goes to the service as two properties of a copy of its instance.

import * as api from "../common/api.js";
import { rulesOf, scoring, startFrom } from "../plan/jobs.js";
import { those } from "../plan/loading.js";

export const PLAN_PROPERTY = "edited_district";
export const PIN_PROPERTY = "edited_pin";
export const DAYS_PROPERTY = "edited_days";
const LOCKED = "locked";
const MOVED = "moved";
// As the service reads a column of pins.
const UNSET = ["", "false", "f", "no", "n", "none", "null", "nan", "n/a", "na", "-"];

const isSet = (value) =>
  value != null && !UNSET.includes(String(value).trim().toLowerCase()) && Number(value) !== 0;

/**
 * The pins and locks that a plan was saved with.
 * @param {Plan} plan
 */
export function holdsOf({ job, customers, names, dots }) {
  const column =
    job.parameters.locked_by ?? (job.parameters.current_plan === PLAN_PROPERTY ? PIN_PROPERTY : "");
  const locked = names.map(() => false);
  const pinned = Uint8Array.from(customers, ({ properties }, k) => {
    if (column !== PIN_PROPERTY || properties[column] !== LOCKED) return Number(isSet(properties[column]));
    locked[dots.labels[k]] = true;
    return 0;
  });
  return { locked, pinned };
}

/**
 * A search keeps a locked district's customers there, but may give it more. These are they.
 * @param {Plan} plan
 */
export function intruders(plan) {
  const { locked } = holdsOf(plan);
  return those(plan.customers, ({ properties }, k) => properties.moved && locked[plan.dots.labels[k]]);
}

/**
 * A `Draft` is one. In recurring rounds, `days` replaces the days of the customers that it has.
 * @typedef {{names: string[], labels: Uint32Array, locked: boolean[], pinned: Uint8Array, days?: Map<number, string>}} Edited
 */

/**
 * The van and depot of each district that still has customers. A column cannot say them.
 * @param {Plan} plan
 * @param {Edited} draft
 */
function currentVans({ result: { districts } }, draft) {
  const inUse = [...new Set(draft.labels)].filter((k) => k < districts.length);
  // By position, since a district may have been renamed.
  return Object.fromEntries(
    inUse.map((k) => [draft.names[k], { van: districts[k].van, depot: districts[k].depot }]),
  );
}

/**
 * @param {Plan} plan
 * @param {Edited} draft
 * @param {Json} asked
 */
async function send(plan, draft, note, asked) {
  const pin = (district, k) => (draft.locked[district] && LOCKED) || (draft.pinned[k] && MOVED) || null;
  const properties = {
    [PLAN_PROPERTY]: Array.from(draft.labels, (district) => draft.names[district]),
    [PIN_PROPERTY]: Array.from(draft.labels, pin),
  };
  const parameters = { ...asked, current_vans: currentVans(plan, draft) };
  if (plan.result.cycle) {
    properties[DAYS_PROPERTY] = plan.customers.map(
      (own, k) => draft.days?.get(k) ?? own.properties.visit_days,
    );
    Object.assign(parameters, { current_days: DAYS_PROPERTY });
  }
  const copy = await api.post(`v1/instances/${plan.job.instance_id}/copies`, { properties });
  return startFrom({ ...plan, names: draft.names }, note, { instance_id: copy.id, parameters });
}

/**
 * Routes the plan as it stands.
 * @param {Plan} plan
 * @param {Edited} draft
 */
export const save = (plan, draft) =>
  send(plan, draft, "adjusted", scoring(plan.job.parameters, { current_plan: PLAN_PROPERTY }));

/**
 * Searches on from the edits, which stay.
 * @param {Plan} plan
 * @param {Edited} draft
 */
export function realign(plan, draft) {
  const holdsAny = draft.locked.includes(true) || draft.pinned.includes(1);
  const { method, time_limit_seconds, max_moved_share } = plan.job.parameters;
  return send(plan, draft, "realigned", {
    ...rulesOf(plan.job.parameters),
    current_plan: PLAN_PROPERTY,
    locked_by: holdsAny ? PIN_PROPERTY : null,
    max_moved_share,
    time_limit_seconds: method === "evaluate" ? null : time_limit_seconds,
  });
}
