// Each screen has an address after the #, so that Back, a reload and a bookmark all work.

import { withQuery } from "./api.js";

/** Such as `#compare=A&with=B`. The first name is the screen's. */
export const href = (parts) => `#${withQuery("", parts).slice(1)}`;

export function go(parts) {
  location.hash = href(parts);
}

/** Opens the screen anew, after a change to what it shows. */
export const again = () => window.dispatchEvent(new Event("hashchange"));
