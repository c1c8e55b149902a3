// A plan being edited: who is where, the names, the locks, and the steps that can be undone.

/**
 * @typedef {{kind: "move", customers: Uint32Array, from: Uint32Array, to: Uint32Array, wasPinned: Uint32Array}} Move
 * @typedef {{kind: "rename", district: number, from: string, to: string}} Rename
 * @typedef {{kind: "lock", district: number, to: boolean}} Lock
 * @typedef {Move | Rename | Lock} Step
 */

function joined(first, second) {
  const both = new Uint32Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export class Draft {
  /** @type {Step[]} */
  steps = [];
  /** How many of the steps are in force. The rest can be redone. */
  done = 0;

  /**
   * @param {object} start
   * @param {string[]} start.names of the districts
   * @param {boolean[]} start.locked for each district
   * @param {Uint32Array} start.labels each customer's district
   * @param {Uint8Array} start.pinned 1 for each customer that was moved by hand
   * @param {Uint32Array} start.groups equal for the customers that must stay together
   */
  constructor({ names, locked, labels, pinned, groups }) {
    this.names = [...names];
    this.locked = [...locked];
    this.labels = labels.slice();
    this.pinned = pinned;
    this.groups = groups;
  }

  /**
   * Takes up the steps of an earlier visit.
   * @param {{steps: Step[], done: number}} kept
   */
  resume({ steps, done }) {
    this.steps = [...steps];
    while (this.done < done) this.redo();
  }

  /**
   * These customers, and all that must stay with them.
   * @param {number[]} customers
   */
  withTheirGroups(customers) {
    const { groups } = this;
    const isChosen = new Uint8Array(groups.length);
    for (const k of customers) isChosen[groups[k]] = 1;
    const all = [];
    for (let k = 0; k < groups.length; k++) if (isChosen[groups[k]]) all.push(k);
    return all;
  }

  /**
   * Moves whole groups, but none out of a locked district. With `asPartOfLast`, one undo takes back this
   * and the move before it, as the dabs of one stroke.
   * @param {number[]} chosen
   * @param {(customer: number) => number} districtOf
   */
  move(chosen, districtOf, asPartOfLast = false) {
    const elsewhere = this.withTheirGroups(chosen).filter((k) => this.labels[k] !== districtOf(k));
    const customers = elsewhere.filter((k) => !this.locked[this.labels[k]]);
    this.force(customers, districtOf, asPartOfLast);
    return { moved: customers.length, held: elsewhere.length - customers.length };
  }

  /** Moves just these customers, locked or not. */
  force(chosen, districtOf, asPartOfLast = false) {
    if (!chosen.length) return;
    // Typed arrays, since all steps are copied to the browser's store after each edit.
    const customers = new Uint32Array(chosen);
    /** @type {Move} */
    const step = {
      kind: "move",
      customers,
      from: customers.map((k) => this.labels[k]),
      to: customers.map(districtOf),
      wasPinned: customers.map((k) => this.pinned[k]),
    };
    const last = this.steps[this.done - 1];
    if (!asPartOfLast || last?.kind !== "move") return this.take(step);
    this.apply(step, true);
    for (const part of ["customers", "from", "to", "wasPinned"]) last[part] = joined(last[part], step[part]);
  }

  rename(district, to) {
    if (to === this.names[district]) return;
    if (this.names.includes(to))
      throw new Error(`There is already a district called ${to}. Choose another name.`);
    this.take({ kind: "rename", district, from: this.names[district], to });
  }

  lock(district, to) {
    this.take({ kind: "lock", district, to });
  }

  undo() {
    if (this.done === 0) return;
    this.done -= 1;
    this.apply(this.steps[this.done], false);
  }

  redo() {
    if (this.done === this.steps.length) return;
    this.apply(this.steps[this.done], true);
    this.done += 1;
  }

  discard() {
    while (this.done > 0) this.undo();
  }

  /** @param {Step} step */
  take(step) {
    this.steps.splice(this.done, Infinity, step);
    this.redo();
  }

  /** @param {Step} step */
  apply(step, forwards) {
    if (step.kind === "rename") this.names[step.district] = forwards ? step.to : step.from;
    else if (step.kind === "lock") this.locked[step.district] = forwards === step.to;
    else {
      // It is undone last first, in case a stroke moved a customer twice.
      const turns = forwards ? step.customers.keys() : step.customers.map((_, i) => i).reverse();
      for (const i of turns) {
        this.labels[step.customers[i]] = forwards ? step.to[i] : step.from[i];
        this.pinned[step.customers[i]] = forwards ? 1 : step.wasPinned[i];
      }
    }
  }
}
