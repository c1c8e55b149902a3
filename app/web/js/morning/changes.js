// What a dispatcher can do to a morning. Until it is printed it is planned anew, and from then on amended.

import * as api from "../common/api.js";
import { confirmed } from "../common/controls.js";
import { el } from "../common/dom.js";
import { stopOf } from "../plan/amounts.js";
import { loadPlan } from "../plan/loading.js";

export const USUAL_SHARE = 0.1;

/**
 * `extra` vans go out beyond those of the plan that are not absent. If the number `isAsked`, it holds
 * even for a van that has no orders.
 * @typedef {{absent: string[], extra: number, isAsked?: boolean}} Turnout
 */

/**
 * By id.
 * @param {Plan} plan
 * @returns {Map<string, string>}
 */
const districtsOf = ({ customers }) =>
  new Map(customers.map(({ id, properties }) => [id, properties.district]));

/** @param {Plan} plan */
function idsAtSeveralStops({ customers }) {
  const stops = new Map(customers.map((customer) => [customer.id, stopOf(customer)]));
  return new Set(
    customers.filter((customer) => stops.get(customer.id) !== stopOf(customer)).map(({ id }) => id),
  );
}

export class Changes {
  /**
   * @param {import("./jobs.js").Morning} morning
   * @param {{today: Plan, suggested: Plan, adopted: Adopted | null, settings: Json | null}} plans
   * @param {(job: Job) => Promise<Job>} ended waits for a job
   */
  constructor(morning, { today, suggested, adopted, settings }, ended) {
    this.morning = morning;
    this.story = morning.story;
    this.today = today;
    this.suggested = suggested;
    this.settings = settings;
    /** The plan's districts, whether or not they have a van today. */
    this.names = adopted?.names ?? today.names;
    this.ended = ended;
    /** The ids that are at several stops. The service moves parcels by id, and cannot tell those apart. */
    this.ambiguous = idsAtSeveralStops(today);
  }

  /** @returns {Turnout} */
  get turnout() {
    const absent = this.today.job.parameters.absent ?? [];
    return {
      absent,
      extra: this.today.names.length - this.names.filter((name) => !absent.includes(name)).length,
    };
  }

  /**
   * The hand-overs that the search suggests, and that the day could do without.
   * @returns {HandOver[]}
   */
  get optional() {
    const isOwn = (name) => this.names.includes(name) && this.suggested.names.includes(name);
    return (this.suggested.result.hand_overs ?? []).filter(
      (own) =>
        isOwn(own.from_district) &&
        isOwn(own.to_district) &&
        !own.customers.some((id) => this.ambiguous.has(id)),
    );
  }

  /** Those of them that are not in force. */
  get open() {
    const now = districtsOf(this.today);
    return this.optional.filter(({ customers, to_district }) =>
      customers.some((id) => now.has(id) && now.get(id) !== to_district),
    );
  }

  /** Those that a search brings are only suggestions, until they are accepted. */
  async setHandOversAside() {
    await this.decide(this.optional, false);
    await this.morning.note({ isUndecided: false });
  }

  /** @param {HandOver[]} handOvers */
  decide(handOvers, isAccepted) {
    const pairs = handOvers.flatMap((own) =>
      own.customers.map((id) => [id, isAccepted ? own.to_district : own.from_district]),
    );
    return this.assign(pairs);
  }

  /** @param {string[][]} pairs of a customer's id and its district */
  async assign(pairs, { start_time } = this.today.job.parameters) {
    // The search's routes are the best to start from, while they may still change.
    const base = this.story.isPrinted ? this.today : this.suggested;
    const [had, wanted] = [districtsOf(base), districtsOf(this.today)];
    for (const [id, district] of pairs) if (wanted.has(id)) wanted.set(id, district);
    const moves = [...wanted].filter(([id, district]) => had.get(id) !== district && !this.ambiguous.has(id));
    const { id, instance_id, parameters } = base.job;
    if (!moves.length && start_time === parameters.start_time) return this.morning.note({ current: id });
    const byHand = { assign: Object.fromEntries(moves), keep_order: Boolean(this.story.isPrinted) };
    await this.enforce(
      await this.run({ instance_id }, { amends: id, method: "evaluate", start_time, ...byHand }),
    );
  }

  async moveByHand(ids, district) {
    const unclear = ids.find((id) => this.ambiguous.has(id));
    if (unclear)
      throw new Error(
        `Orders at several stops have the id ${unclear}. To move one by hand, give each its own id in the file.`,
      );
    await this.assign(ids.map((id) => [id, district]));
    await this.morning.note({ isByHand: true });
  }

  /** As a parameter, so that the sheets and the links have the same clock. */
  async leaveAt(start_time) {
    await this.assign([], { start_time });
    await this.morning.note({ asked: { ...this.story.asked, start_time } });
  }

  /**
   * With other vans, other orders, or other parameters.
   * @param {{turnout?: Turnout, orders?: {instance_id: string, day?: string}, asked?: Json, anew?: boolean}} changed `anew` voids the printed sheets
   * @returns {Promise<boolean>} false if the user thought better of it
   */
  async plan({ turnout = this.turnout, orders, asked = this.story.asked, anew = false }) {
    const amends = this.story.isPrinted && !anew;
    if (!amends && !(await this.mayStartOver())) return false;
    const parameters = amends
      ? { amends: this.today.job.id, absent: turnout.absent }
      : { ...asked, ...this.vansOf(turnout, asked) };
    const job = await this.run(orders ?? { instance_id: this.today.job.instance_id }, parameters);
    const need = !orders && asked === this.story.asked ? this.story.need : undefined;
    if (!amends) {
      if (this.morning.hasLinks) await api.remove(`v1/jobs/${this.today.job.id}/driver-links`);
      Object.assign(this.story, {
        isPrinted: false,
        linksEnd: undefined,
        stale: [],
        isByHand: false,
        isUndecided: true,
      });
    }
    await this.enforce(job, { search: job.id, asked, need });
    return true;
  }

  async mayStartOver() {
    const { isPrinted, isByHand } = this.story;
    const losses = [
      isPrinted && "Every sheet must then be printed again, and the drivers' links end.",
      isByHand && "The parcels that you moved by hand go back.",
      this.open.length < this.optional.length &&
        "The hand-overs are suggested anew, and must be accepted again.",
    ].filter(Boolean);
    return (
      !losses.length ||
      confirmed("Plan the whole morning again?", "Plan again", el("p", {}, losses.join(" ")))
    );
  }

  /** @param {Turnout} turnout */
  vansOf(turnout, asked) {
    const { extra } = turnout;
    const absent = turnout.absent.filter((name) => this.names.includes(name)); // and not a spare that fell out
    if (!extra && !turnout.isAsked) return { absent };
    const districts = this.names.length - absent.length + extra;
    const beyond = Math.max(extra - absent.length, 0); // a spare that stands in for nobody needs parcels to move
    const share = asked.max_moved_share ?? USUAL_SHARE;
    const budget = beyond ? { max_moved_share: Math.min(share + beyond / districts, 1) } : {};
    return { absent, districts, ...budget, ...this.withSpares(districts + absent.length) };
  }

  /** Where the plan lists its vans and they are fewer, the others are like its commonest. */
  withSpares(count) {
    /** @type {Json[]} */
    const vans = this.settings?.parameters.vans ?? [];
    const lacking = count - vans.reduce((total, van) => total + van.count, 0);
    if (!vans.length || lacking <= 0) return {};
    const usual = vans.reduce((most, van) => (van.count > most.count ? van : most));
    return { vans: [...vans, { ...usual, name: `Spare, as ${usual.name}`, count: lacking, depot: null }] };
  }

  /**
   * The cheapest morning if every van could go, and any parcel could move.
   * @returns {Promise<Job>}
   */
  async need(signal) {
    const { morning, story } = this;
    if (!story.need || !(await api.find(`v1/jobs/${story.need}`, signal))) {
      const asked = {
        ...story.asked,
        districts: "auto",
        max_moved_share: 1,
        ...this.withSpares(2 * this.names.length),
      };
      await morning.note({
        need: (await morning.start({ instance_id: this.today.job.instance_id }, asked)).id,
      });
    }
    return api.follow(`v1/jobs/${story.need}`, signal, () => {});
  }

  async run(orders, parameters) {
    return this.ended(await this.morning.start(orders, parameters));
  }

  /**
   * @param {Job} job that has ended
   * @param {Partial<import("./jobs.js").Story>} more
   */
  async enforce(job, more = {}) {
    const changed = this.story.isPrinted ? ((await loadPlan(job)).result.changed_districts ?? []) : [];
    await this.morning.note({ current: job.id, stale: this.staleWith(changed), ...more });
    if (this.morning.hasLinks) await api.post(`v1/jobs/${job.id}/driver-links`); // they then open the new sheets
  }

  staleWith(districts) {
    return [...new Set([...(this.story.stale ?? []), ...districts])];
  }
}
