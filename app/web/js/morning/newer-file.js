// Today's file, brought again with its late orders, cancellations and corrections.

import * as api from "../common/api.js";
import { confirmed } from "../common/controls.js";
import { el } from "../common/dom.js";
import { counted, some } from "../common/format.js";
import { recall } from "../common/keeping.js";
import { newSource, read } from "../files/source.js";
import { roleOf } from "../map/scenes.js";

const FOR_THE_DRIVER = /addr|adres|street|name|note|phone|comment|instruction/i;

export const isForTheDriver = (column) => FOR_THE_DRIVER.test(column) && column !== "matched_address";

/**
 * Those of the `earlier` orders that have no equal among the `later`.
 * @param {Feature[]} earlier
 * @param {Feature[]} later
 * @param {string[]} columns that count beside the position. Ids do not, since they may only number the rows
 */
function unmatched(earlier, later, columns) {
  const keyOf = ({ geometry, properties }) =>
    [geometry.coordinates, ...columns.map((name) => properties[name] ?? "")].join("\n");
  const left = new Map();
  for (const key of later.map(keyOf)) left.set(key, (left.get(key) ?? 0) + 1);
  return earlier.filter((order) => {
    const count = left.get(keyOf(order)) ?? 0;
    left.set(keyOf(order), count - 1);
    return count <= 0;
  });
}

/**
 * @param {import("./changes.js").Changes} changes
 * @param {File} file
 */
export async function takeNewerFile(changes, file) {
  const { today, morning, story } = changes;
  const earlier = await recall("sources", story.source ?? "");
  const source = {
    ...newSource(file),
    options: { ...earlier?.options, plan: today.job.parameters.plan },
    columns: earlier?.columns ?? {},
  };
  const stored = await read(source);
  if (!stored) throw new api.Problem(source.refusal);
  const day = stored.days > 1 ? today.instance.day_labels[0] : undefined;
  const features = await api.features(`v1/instances/${stored.id}/features.geojson`);
  const orders = features.filter((own) => !roleOf(own) && (!day || own.properties.day === day));

  const gone = unmatched(today.customers, orders, []).map(({ id }) => id);
  const loss = el(
    "p",
    {},
    `It has no order at the place of ${some(gone)}. An order that you added by hand must be in it too.`,
  );
  if (
    gone.length &&
    !(await confirmed(`${file.name} lacks ${counted(gone.length, "order")}`, "Drop them", loss))
  )
    return;
  if (!(await changes.plan({ orders: { instance_id: stored.id, day } }))) return;
  // The service compares stops, amounts and times, but not what else a sheet tells its driver.
  const corrected = story.isPrinted
    ? unmatched(today.customers, orders, stored.properties.filter(isForTheDriver))
    : [];
  const stale = changes.staleWith(corrected.map(({ properties }) => properties.district));
  await morning.note({ file: stored.id, source: source.key, takenUp: [], stale });
}
