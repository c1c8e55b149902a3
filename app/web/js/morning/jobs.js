// A morning is a first job, and one more for each change. The first one's metadata has the story so far.

import * as api from "../common/api.js";
import { stem } from "../common/format.js";
import { dispatch } from "../plan/adopted.js";

/**
 * @typedef {object} Story
 * @property {string} current the job that is in force
 * @property {string} search the last that looked for hand-overs
 * @property {string[]} later all its jobs but the first
 * @property {Json} asked the parameters that are not the plan's, but for the vans
 * @property {boolean} [isUndecided] the search's hand-overs have yet to be set aside
 * @property {boolean} [isByHand] parcels were moved by hand
 * @property {boolean} [isPrinted] from then on it stands
 * @property {string[]} [stale] the districts whose sheets have changed since
 * @property {string} [linksEnd] when the drivers' links do, if there are any
 * @property {number[]} [takenUp] the file's bad rows that have been added since
 * @property {string} [need] the job that counts the vans for the orders
 * @property {string} [file] the instance of the last file, which has its bad rows
 * @property {string} [source] that file's key in this browser
 */

/** The parameters that may differ from day to day. */
export const OF_TODAY = ["shift_minutes", "delivery_minutes", "stop_minutes", "speed_kmh", "drive_factor"];
const MOST_LATER = 120; // ids that the metadata has room for

/** @param {Job} job */
export const isMorning = ({ metadata, parameters }) =>
  Boolean(metadata?.morning) ||
  (Boolean(parameters.plan) && parameters.cross_depots === false && !parameters.contiguous);

/**
 * An earlier release noted `handOver` and `accepted`, and a program notes nothing.
 * @param {Job} first
 * @returns {Story}
 */
export function storyOf({ id, metadata, parameters }) {
  const { handOver, accepted, ...story } = metadata?.morning ?? {};
  const asked = Object.fromEntries(OF_TODAY.map((name) => [name, parameters[name]]));
  return {
    current: accepted ? handOver : id,
    search: id,
    later: handOver ? [handOver] : [],
    asked,
    ...story,
  };
}

/**
 * @param {Json} wish the `plan`, what is `asked` beside its own parameters, and whether it is to `keep` that
 * @param {{instance_id?: string, day?: string}} orders
 * @param {string} [source]
 * @returns {Promise<Job>}
 */
export async function startMorning({ plan, asked, keep }, orders, source) {
  const file = orders.instance_id && stem((await api.get(`v1/instances/${orders.instance_id}`)).name);
  const name = `${orders.day ?? file} on ${plan.split("@")[0]}`.slice(0, 200);
  const job = await dispatch(plan, "mornings", { ...orders, name, keep_settings: keep }, asked);
  const morning = { asked, isUndecided: true, file: orders.instance_id, source };
  return api.patch(`v1/jobs/${job.id}`, { metadata: { morning } });
}

export class Morning {
  /** @param {Job} first */
  constructor(first) {
    this.first = first;
    this.story = structuredClone(storyOf(first));
  }

  get hasLinks() {
    return new Date(this.story.linksEnd ?? 0) > new Date();
  }

  /** @param {Partial<Story>} changes */
  async note(changes) {
    Object.assign(this.story, changes);
    this.first = await api.patch(`v1/jobs/${this.first.id}`, {
      metadata: { ...this.first.metadata, morning: this.story },
    });
  }

  /** Whether another tab, or another dispatcher, has changed it since it was loaded. */
  async hasChangedElsewhere() {
    const gist = (job) => {
      const { current, isPrinted, stale, linksEnd } = storyOf(job);
      return JSON.stringify([current, isPrinted, stale, linksEnd]);
    };
    return gist(await api.get(`v1/jobs/${this.first.id}`)) !== gist(this.first);
  }

  /**
   * One more job, which is not yet in force.
   * @param {{instance_id: string, day?: string}} orders
   * @returns {Promise<Job>}
   */
  async start(orders, parameters) {
    const { id, name } = this.first;
    const job = await dispatch(this.first.parameters.plan, "mornings", { ...orders, name }, parameters);
    await api.patch(`v1/jobs/${job.id}`, { metadata: { morning: { of: id } } });
    await this.note({ later: [...this.story.later, job.id].slice(-MOST_LATER) });
    return job;
  }
}
