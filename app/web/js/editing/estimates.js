// Each district's figures while it is edited. Only the service can route a day, so this estimates.

import { serviceOf } from "../plan/amounts.js";

/**
 * A customer takes along its own service, and an equal share of the driving between its district's
 * stops. The drive from the depot stays behind. So an unchanged district keeps its routed day.
 */
export class Estimates {
  /** @param {Plan} plan */
  constructor({ job, customers, dots: { labels }, result: { districts } }) {
    const service = Float64Array.from(customers, (customer) => serviceOf(customer, job.parameters));
    const totals = districts.map(() => ({ customers: 0, service: 0 }));
    labels.forEach((home, k) => {
      totals[home].customers += 1;
      totals[home].service += service[k];
    });
    this.home = labels;
    this.stems = districts.map((district) => district.stem_minutes ?? 0);
    this.minutes = service.map((own, k) => {
      const district = districts[labels[k]];
      const total = totals[labels[k]];
      const serving = total.service > 0 ? (district.service_minutes ?? 0) : 0;
      const driving = district.route_minutes - this.stems[labels[k]] - serving;
      return (serving * own) / (total.service || 1) + driving / total.customers;
    });
  }

  /** @param {Uint32Array} labels each customer's district */
  of(labels) {
    const { home, minutes, stems } = this;
    const [counts, totals, changes] = [0, 1, 2].map(() => new Float64Array(stems.length));
    for (let k = 0; k < labels.length; k++) {
      counts[labels[k]] += 1;
      totals[labels[k]] += minutes[k];
      if (labels[k] === home[k]) continue;
      changes[labels[k]] += 1;
      changes[home[k]] += 1;
    }
    return stems.map((stem, district) => ({
      customers: counts[district],
      minutes: counts[district] > 0 ? stem + totals[district] : 0,
      isChanged: changes[district] > 0,
    }));
  }
}
