// Keeps the desk's page in the address, so that Back and reload return to it. A page may add its own parameters.

import { change, state } from "./state.js";

/** The first of `pages` needs no name. Returns what to call before each redraw. */
export function followAddress(pages) {
  const addressed = () => {
    const page = new URLSearchParams(location.hash.slice(1)).get("page");
    return pages.includes(page) ? page : pages[0];
  };
  state.page = addressed();
  addEventListener("popstate", () => change({ page: addressed() }));
  return () => {
    const fragment = state.page === pages[0] ? "" : `#page=${state.page}`;
    if (state.page !== addressed()) history.pushState(null, "", location.pathname + location.search + fragment);
  };
}
