// From a dropped file to the screen that wants it.

import { go } from "../common/address.js";
import * as api from "../common/api.js";
import { startMorning } from "../morning/jobs.js";
import { scoreOn } from "../plan/jobs.js";
import { acceptSuggestions, depotOption, newSource, read } from "./source.js";

/**
 * The screen is dead meanwhile, so that nothing can be started from what is being replaced.
 * @param {Desk} desk
 */
export async function whileReading({ panel, stage }, name, work) {
  panel.inert = true;
  stage.note(`Reading ${name}…`);
  try {
    return await work();
  } finally {
    panel.inert = false;
    stage.note("");
  }
}

const ignoringRefusal = (error) => (api.isRefusal(error) ? undefined : Promise.reject(error));

/**
 * A file for a new plan.
 * @param {Desk} desk
 * @param {File} file
 */
export function takeFile(desk, file) {
  return whileReading(desk, file.name, async () => {
    const source = newSource(file);
    await acceptSuggestions(source).catch(ignoringRefusal); // the upload says what is wrong
    await read(source);
    go({ file: source.key });
  });
}

/**
 * A file for an existing plan. It is read as that plan's own was, with the same depots and streets.
 * @param {Desk} desk
 * @param {File} file
 * @param {Job | null} job
 * @param {Json} purpose
 */
export function takeFileLike(desk, file, job, purpose) {
  return whileReading(desk, file.name, async () => {
    const before = job && (await api.get(`v1/instances/${job.instance_id}`));
    const { options = {}, columns = {}, streetsName } = job?.metadata?.reading ?? {};
    const places = { depot: depotOption(before?.depots ?? []), streets_id: options.streets_id };
    /** @type {Source} */
    const source = { ...newSource(file), purpose, streetsName, options: { ...options, ...places }, columns };
    let instance = job?.metadata?.reading ? await read(source) : null;
    if (!instance) {
      Object.assign(source, { options: places, columns: {} });
      await acceptSuggestions(source).catch(ignoringRefusal);
      instance = await read(source);
    }
    const wasGuessed = source.guesses.length > 0;
    if (instance && !wasGuessed && !needsALook(instance, purpose)) await goOn(source);
    else go({ file: source.key });
  });
}

/** @param {Instance} instance */
export const lacksDepot = (instance) => instance.warnings.some(({ code }) => code === "no_depot");

/** @param {Instance} instance */
const needsALook = (instance, purpose) =>
  instance.skipped.length > 0 || lacksDepot(instance) || (Boolean(purpose.morning) && instance.days > 1);

/**
 * To whatever the file was wanted for.
 * @param {Source} source
 */
export async function goOn({ key, instanceId, purpose }) {
  if (purpose?.morning) go({ day: (await startMorning(purpose.morning, instanceId)).id });
  else if (purpose?.test) {
    const job = await api.get(`v1/jobs/${purpose.test}`);
    go({ compare: (await scoreOn(job, instanceId)).id, with: job.id });
  } else go({ design: key });
}
