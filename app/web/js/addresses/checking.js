// Works through the doubtful addresses of a list, one at a time.

import { guarded } from "../common/alert.js";
import { button, form, input, labelled, submit } from "../common/controls.js";
import { el, hint, notes, row, show, swatch } from "../common/dom.js";
import { counted, whole } from "../common/format.js";
import { project } from "../map/geometry.js";
import { draggablePin, typedPosition } from "../map/picking.js";
import { lookUp, remember } from "./geocoding.js";
import { isDoubtful, PRECISIONS, rankOf } from "./precisions.js";

const MOST_LISTED = 12;
const STREET_ZOOM = 16;

/** @typedef {import("./geocoding.js").Place} Place */

/**
 * The book keeps a position for an address, and a town alone is none.
 * @param {Place} place
 */
const isMovable = ({ precision, parts }) => precision !== "given" && Boolean(parts.address || parts.street);

export class Checking {
  legend = el("ul", { class: "list", id: "precisions" });
  card = el("div");
  queue = el("div");
  /** @type {Place | undefined} */
  current;
  /**
   * Those that the map shows, in the order of its dots.
   * @type {Place[]}
   */
  placed = [];

  /**
   * @param {Desk} desk
   * @param {Place[]} places
   * @param {string} streetsId
   * @param {(place: Place) => unknown} pinned is told once the book has one
   */
  constructor({ stage, signal }, places, streetsId, pinned) {
    this.stage = stage;
    this.places = places;
    this.streetsId = streetsId;
    this.pinned = pinned;
    // The worst first, and of those the ones with the most rows.
    this.inTurn = places
      .filter(({ precision }) => isDoubtful(precision))
      .sort((a, b) => rankOf(b.precision) - rankOf(a.precision) || b.rows - a.rows);
    this.putPin = draggablePin(stage.main, (position) => this.move(position), signal);
    stage.main.onClick = guarded(({ dot, position }) => {
      const isWaiting = this.current && isMovable(this.current) && !this.current.position;
      if (isWaiting) return this.move(position);
      if (dot >= 0) this.open(this.placed[dot], false);
    });
  }

  get doubtful() {
    return this.inTurn.filter(({ precision }) => isDoubtful(precision));
  }

  /** @param {Place | undefined} place */
  open(place, zoom = true) {
    this.current = place;
    const { map } = this.stage.main;
    if (zoom && place?.position)
      map.setView([place.position[1], place.position[0]], Math.max(map.getZoom(), STREET_ZOOM), {
        animate: false,
      });
    this.draw();
    this.card.querySelector("h2")?.focus();
  }

  openNext() {
    const later = this.inTurn.slice(this.current ? this.inTurn.indexOf(this.current) + 1 : 0);
    this.open(
      [...later, ...this.inTurn].find((place) => place !== this.current && isDoubtful(place.precision)),
    );
  }

  /** @param {Position} position */
  async move(position, zoom = false) {
    const place = this.current;
    if (!place) return;
    try {
      await remember(place.parts, position);
      Object.assign(place, { position, precision: "pinned" });
      await this.pinned(place);
    } finally {
      this.open(place, zoom);
    }
  }

  async moveTo(text) {
    await this.move(typedPosition(text) ?? (await lookUp(text, this.streetsId)).position, true);
  }

  draw() {
    const { main } = this.stage;
    const { current } = this;
    this.placed = this.places.filter(({ position }) => position);
    // The doubtful ones are painted on top.
    const colours = Object.values(PRECISIONS)
      .map(({ colour }) => colour)
      .reverse();
    const labels = Uint32Array.from(this.placed, ({ precision }) => colours.length - 1 - rankOf(precision));
    main.set({
      dots: {
        xy: project(
          this.placed.map(({ position }) => position),
          main.middle,
        ),
        labels,
        colours,
      },
    });
    const canMove = current && isMovable(current);
    this.putPin(canMove ? current.position : null);
    main.element.classList.toggle("picking", Boolean(canMove && !current.position));
    if (!canMove) this.stage.note("Click a dot to check it.");
    else this.stage.note(current.position ? "Drag the pin to its door." : "Click where it is.");
    show(
      this.legend,
      Object.keys(PRECISIONS).map((precision) => this.count(precision)),
    );
    show(this.card, current && this.cardOf(current));
    show(this.queue, this.list());
  }

  count(precision) {
    const rows = this.places.reduce(
      (total, place) => total + (place.precision === precision ? place.rows : 0),
      0,
    );
    const { title, colour } = PRECISIONS[precision];
    return rows > 0 && el("li", {}, el("b", {}, swatch(colour), title), " ", whole(rows));
  }

  /** @param {Place} place */
  cardOf(place) {
    const { text, rows, precision, position, matched, candidates } = place;
    const canMove = isMovable(place);
    const typed = input({ required: true, placeholder: "or latitude, longitude" });
    const hasMatch = matched && precision !== "pinned";
    return el(
      "div",
      { class: "card", id: "address" },
      el("h2", { tabindex: -1 }, text || "A row with no address"),
      precision === "pinned" && notes(["Remembered, for later files too."], "good"),
      !canMove &&
        notes([
          precision === "given"
            ? "Its position is the file's own. Change it there."
            : "It has no street. Give it one in the file.",
        ]),
      hint(
        [
          PRECISIONS[precision].doubt,
          hasMatch && `It stands at ${matched}.`,
          rows > 1 && `${counted(rows, "row")} have it.`,
        ]
          .filter(Boolean)
          .join(" "),
      ),
      canMove && [
        candidates.length > 0 &&
          precision !== "pinned" &&
          row(candidates.map((own) => button(`It is ${own}`, () => this.moveTo(own)))),
        form(
          () => this.moveTo(typed.value),
          row(labelled("Put it at another address", typed), submit("Put")),
        ),
      ],
      row(
        canMove &&
          position &&
          isDoubtful(precision) &&
          button("It is right here", () => this.move(position).then(() => this.openNext())),
        this.doubtful.some((other) => other !== place) && button("Next doubtful one", () => this.openNext()),
      ),
    );
  }

  list() {
    const { doubtful } = this;
    if (!doubtful.length) return notes(["No address is in doubt."], "good");
    const line = (place) =>
      el(
        "li",
        {},
        button(
          [swatch(PRECISIONS[place.precision].colour), place.text || "No address"],
          () => this.open(place),
          { class: "plain" },
        ),
      );
    return [
      el("h2", {}, `${counted(doubtful.length, "address", "addresses")} to check`),
      el("ul", { class: "list", id: "doubtful" }, doubtful.slice(0, MOST_LISTED).map(line)),
      doubtful.length > MOST_LISTED && hint("The worst come first. The others follow as you go."),
    ];
  }
}
