// From a dropped file to the screen that wants it.

import { go } from "../common/address.js";
import * as api from "../common/api.js";
import { startMorning } from "../morning/jobs.js";
import { scoreOn } from "../plan/jobs.js";
import { loadPlan } from "../plan/loading.js";
import { startRedesign } from "../review/jobs.js";
import { acceptSuggestions, depotOption, newSource, read, wantsPlacing } from "./source.js";

/**
 * The screen is dead meanwhile, so that nothing can be started from what is being replaced.
 * @param {Desk} desk
 */
export async function whileBusy({ panel, stage }, words, work) {
  panel.inert = true;
  stage.note(words);
  try {
    return await work();
  } finally {
    panel.inert = false;
    stage.note("");
  }
}

export const whileReading = (desk, name, work) => whileBusy(desk, `Reading ${name}…`, work);

/**
 * A file for a new plan.
 * @param {Desk} desk
 * @param {File} file
 */
export function takeFile(desk, file) {
  return whileReading(desk, file.name, async () => {
    const source = newSource(file);
    await acceptSuggestions(source);
    const instance = await read(source);
    go({ [wantsPlacing(source, instance) && !instance ? "addresses" : "file"]: source.key });
  });
}

/**
 * A file to test a job's plan on. It is read as that job's own was, with the same depots and streets.
 * @param {Desk} desk
 * @param {File} file
 * @param {Job} job
 */
export async function takeFileLike(desk, file, job) {
  const { depots } = await api.get(`v1/instances/${job.instance_id}`);
  const { options = {}, columns = {}, streetsName } = job.metadata?.reading ?? {};
  const places = { depot: depotOption(depots), streets_id: options.streets_id, geocode: options.geocode };
  const source = {
    ...newSource(file),
    purpose: { test: job.id },
    streetsName,
    options: { ...options, ...places },
    columns,
  };
  await takeAsUsual(desk, source, Boolean(job.metadata?.reading), places);
}

/**
 * A file for an adopted plan, which knows how to read it.
 * @param {Desk} desk
 * @param {File} file
 * @param {Adopted} adopted
 * @param {Json} purpose
 */
export function takeFileFor(desk, file, { reference, stored }, purpose) {
  const options = { plan: reference };
  return takeAsUsual(desk, { ...newSource(file), purpose, options }, stored.has_settings, options);
}

/**
 * A file that is unlike the earlier one is read by guesses, with only the options that are `sure`.
 * @param {Desk} desk
 * @param {Source} source
 */
function takeAsUsual(desk, source, knowsHow, sure) {
  return whileReading(desk, source.file.name, async () => {
    let instance = knowsHow ? await read(source) : null;
    if (!instance || warns(instance, "column_missing")) {
      Object.assign(source, { options: { ...sure }, columns: {} });
      await acceptSuggestions(source);
      instance = await read(source);
    }
    const isClear = instance && !source.guesses.length && !needsALook(instance, source.purpose, knowsHow);
    if (isClear) await goOn(source);
    else go({ file: source.key });
  });
}

/** @param {Instance} instance */
const warns = ({ warnings }, about) => warnings.some(({ code }) => code === about);

/** @param {Instance} instance */
export const lacksDepot = (instance) => warns(instance, "no_depot");

/** @param {Instance} instance */
function needsALook(instance, purpose, knowsHow) {
  if (lacksDepot(instance) && !knowsHow) return true;
  // A morning keeps its bad rows in view itself.
  return purpose.morning ? instance.days > 1 : instance.skipped.length > 0;
}

/**
 * To whatever the file was wanted for.
 * @param {Source} source
 * @param {string} [day] of a morning, among several
 */
export async function goOn({ key, instanceId, purpose }, day) {
  if (purpose?.morning) {
    go({ day: (await startMorning(purpose.morning, { instance_id: instanceId, day }, key)).id });
  } else if (purpose?.review) {
    go({ redesign: (await startRedesign(purpose.review, instanceId)).id });
  } else if (purpose?.test) {
    const job = await api.get(`v1/jobs/${purpose.test}`);
    go({ compare: (await scoreOn(await loadPlan(job), instanceId)).id, with: job.id });
  } else go({ design: key });
}
