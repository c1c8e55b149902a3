// What a customer asks of its van, from its properties.

const asNumber = (value) => Number(String(value ?? "").replace(",", ".") || Number.NaN);

/** Of deliveries, of pickups, or of any property. */
export function amountOf({ properties: own }, measure) {
  if (measure !== "deliveries") return asNumber(own[measure]) || 0;
  return asNumber(own.deliveries ?? (own.pickups == null ? 1 : 0)) || 0;
}

/**
 * Without the minutes for parking.
 * @param {Feature} customer
 * @param {Json} parameters
 */
export function serviceOf(customer, { delivery_minutes, pickup_minutes }) {
  const stated = asNumber(customer.properties.service_minutes);
  if (stated >= 0) return stated;
  return amountOf(customer, "deliveries") * delivery_minutes + amountOf(customer, "pickups") * pickup_minutes;
}

/**
 * Equal for the customers of one stop.
 * @param {Feature} customer
 */
export const stopOf = ({ geometry }) => geometry.coordinates.join();
