// How the alerts to other places are getting on.

import { mark } from "./controls.js";
import { h } from "./dom.js";
import { whenOf } from "./format.js";
import { isLost, state } from "./state.js";

export function deliveryPanel() {
  const { routes = [], deliveries = [] } = state.picture.deliveries ?? {};
  const line = (route) => {
    const last = deliveries.find((delivery) => delivery.route === route.name);
    const [look, sign, text] = standing(route, last);
    return h(
      "li",
      { key: route.name },
      h("span", {}, route.name, h("small", {}, ` ${route.kind}`)),
      h("p.health", { class: look }, mark(sign), text),
    );
  };
  const title = "Alerts to other places";
  return (
    routes.length > 0 &&
    h(
      "section.panel",
      { "aria-label": title },
      h("header", {}, h("h2", {}, title)),
      h("ul.lines", {}, routes.map(line)),
    )
  );
}

function standing({ failing, waiting, standby }, last) {
  if (isLost()) return ["fault", "?", "UNKNOWN"];
  if (failing) return ["fault", "✕", `FAILING, ${waiting} waiting`];
  if (waiting) return ["warning", "▲", `Sending ${waiting}`];
  if (last?.state === "failed") return ["warning", "▲", "Last one given up"];
  if (last?.state === "delivered") return ["ok", "✓", `Sent ${whenOf(last.ended_at)}`];
  if (last?.state === "by_partner") return ["ok", "✓", `Partner sent ${whenOf(last.ended_at)}`];
  return ["idle", "○", standby ? "Standby" : "Nothing sent lately"];
}
