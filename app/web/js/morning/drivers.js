// What the drivers get: sheets and links. Once they have either, the morning stands.

import * as api from "../common/api.js";
import { button, PRIMARY } from "../common/controls.js";
import { el, hint, link, notes, row, show } from "../common/dom.js";
import { counted, moment, some } from "../common/format.js";
import { handingOut } from "../plan/handing.js";

const LOCAL_HOSTS = ["localhost", "127.0.0.1", "[::1]"];

/** @param {import("./day.js").Day} day */
export function forDrivers({ changes, act }) {
  const { today, morning, story } = changes;
  const { sheets, chosen, choices } = handingOut(today, (time) => act(() => changes.leaveAt(time)));
  const linksPath = `v1/jobs/${today.job.id}/driver-links`;
  const stale = story.stale ?? [];

  /** Of one district, or with "" of all. The new tab must open during the click, before anything is awaited. */
  function print(district) {
    const opening = sheets(district, morning.hasChangedElsewhere());
    return act(async () => {
      await opening;
      const waiting = story.isPrinted ? stale : today.names;
      const isDone = (name) => (district ? name === district : today.names.includes(name));
      await morning.note({ isPrinted: true, stale: waiting.filter((name) => !isDone(name)) });
    });
  }

  function standing() {
    const [out, gone] = [true, false].map((isOut) =>
      stale.filter((name) => today.names.includes(name) === isOut),
    );
    if (!stale.length)
      return notes(
        [
          "The drivers have their sheets, so the morning stands. A change now touches as few sheets as it can.",
        ],
        "calm",
      );
    const takenBack = () => act(() => morning.note({ stale: out }));
    return el(
      "div",
      { class: "card", id: "reprint" },
      out.length > 0 && [
        el("h2", {}, `${counted(out.length, "sheet")} to print`),
        row(out.map((name) => button(`Print ${name}`, () => print(name), PRIMARY))),
      ],
      gone.length > 0 &&
        el("p", {}, `Take back the sheet of ${some(gone)}. `, button("Done", takenBack, { class: "link" })),
      hint(
        "The other sheets still hold.",
        morning.hasLinks && " The drivers' links show the change already.",
      ),
    );
  }

  const links = el("div");
  async function showLinks() {
    const { items } = await api.post(linksPath);
    const card = ({ district, van, url, qr_code }) =>
      el(
        "li",
        {},
        el("img", { src: qr_code, alt: `QR code for district ${district}` }),
        link([`District ${district}`, van].filter(Boolean).join(" · "), url, {
          target: "_blank",
          rel: "noreferrer",
        }),
      );
    const end = () => act(() => api.remove(linksPath).then(() => morning.note({ linksEnd: undefined })));
    show(
      links,
      LOCAL_HOSTS.includes(location.hostname) &&
        notes([
          `A phone cannot reach ${location.hostname}. Open this page by the service's address on your network, and the codes will have that.`,
        ]),
      hint(
        `Each opens one van's stops on a phone, with no key, until ${moment(items[0].expires_at)}. `,
        button("End the links now", end, { class: "link" }),
      ),
      el("ul", { class: "links", id: "driver-links" }, items.map(card)),
    );
  }
  const makeLinks = () =>
    act(() =>
      api
        .post(linksPath)
        .then(({ items }) => morning.note({ isPrinted: true, linksEnd: items[0].expires_at })),
    );
  show(links, !morning.hasLinks && row(button("Make the drivers' links", makeLinks)));

  return {
    sheets: (attributes) => button("Drivers' sheets", () => print(chosen()), attributes),
    standing: story.isPrinted && standing(),
    section: [el("h2", {}, "Print and download"), choices, el("h2", {}, "On the drivers' phones"), links],
    showLinks,
  };
}
