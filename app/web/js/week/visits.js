// A recurring customer's days, such as Mon,Thu or 1-Mon,3-Mon.

/** @typedef {{weeks: number[], weekdays: string[]}} Visits the weeks count from 1 */

/** The calendar of a cycle. */
export class Cycle {
  /** @param {{weeks: number, days: string[]}} cycle */
  constructor({ weeks, days }) {
    this.weeks = weeks;
    this.days = days;
    this.weekdays = days
      .slice(0, days.length / weeks)
      .map((day) => (weeks > 1 ? day.replace(/^\d+-/, "") : day));
  }

  /** @returns {Visits} */
  read(text) {
    const width = this.weekdays.length;
    const numbers = text
      .split(",")
      .map((day) => this.days.indexOf(day))
      .filter((number) => number >= 0);
    return {
      weeks: [...new Set(numbers.map((number) => 1 + Math.floor(number / width)))],
      weekdays: [...new Set(numbers.map((number) => this.weekdays[number % width]))],
    };
  }

  /** @param {Visits} visits */
  write({ weeks, weekdays }) {
    const width = this.weekdays.length;
    const isDue = (_, number) =>
      weeks.includes(1 + Math.floor(number / width)) && weekdays.includes(this.weekdays[number % width]);
    return this.days.filter(isDue).join();
  }

  /**
   * All the sets of weeks that are as far apart as these.
   * @param {number[]} weeks
   */
  weeksLike(weeks) {
    const period = this.weeks / weeks.length;
    return Array.from({ length: period }, (_, first) => weeks.map((_week, k) => first + 1 + k * period));
  }

  /** @param {Visits} visits */
  inWords({ weeks, weekdays }) {
    const when =
      weeks.length < this.weeks ? `, in ${weeks.length > 1 ? "weeks" : "week"} ${weeks.join(", ")}` : "";
    return (weekdays.join(" and ") || "No visit") + when;
  }
}
