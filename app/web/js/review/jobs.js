// The two questions that recent orders can answer: how did the plan do, and would another do better?

import * as api from "../common/api.js";
import { colourNote } from "../map/colours.js";
import { dispatch, loadAdopted, planPath } from "../plan/adopted.js";
import { without } from "../plan/jobs.js";

const SECONDS_A_DAY = 1;
// A morning leaves these out, since they are about many days.
const OF_A_DESIGN = ["max_overtime_share", "max_imbalance", "balance", "contiguous"];

/**
 * Starts a redesign and a replay. The first one's metadata names the second.
 * @param {Json} wish the `plan`, and the `share` of its customers that may move
 * @returns {Promise<Job>}
 */
export async function startRedesign({ plan, share }, instanceId) {
  const [adopted, settings, instance] = await Promise.all([
    loadAdopted(plan),
    api.get(`${planPath(plan)}/settings`),
    api.get(`v1/instances/${instanceId}`),
  ]);
  if (instance.days < 2)
    throw new Error(
      "These orders are of one day. Bring a few weeks of them, with a column of dates that is read as “Day”.",
    );
  const designed = adopted?.origin?.parameters.model === "cost" ? adopted.origin.parameters : {};
  const parameters = {
    ...without(
      settings.parameters,
      instance.properties.includes(settings.parameters.locked_by) ? [] : ["locked_by"],
    ),
    ...Object.fromEntries(OF_A_DESIGN.map((name) => [name, designed[name]])),
    model: "cost",
    plan,
    districts: "auto",
    max_moved_share: share,
  };
  const name = plan.split("@")[0];
  const metadata = { colours: adopted ? colourNote(adopted) : undefined };
  const job = await api.post("v1/jobs", {
    instance_id: instanceId,
    name: `${name}, redesigned`,
    metadata,
    parameters,
  });
  const query = { instance_id: instanceId, name: `${name}, replayed` };
  const replay = await dispatch(plan, "replays", query, { time_limit_seconds: SECONDS_A_DAY });
  return api.patch(`v1/jobs/${job.id}`, { metadata: { ...metadata, replay: replay.id } });
}
