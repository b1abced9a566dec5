// A table. On a narrow screen it scrolls sideways, unless a style lays its cells out by `data-column`.

import { h } from "./dom.js";

export function table(columns, rows) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      columns.map((column) => h("th", { scope: "col" }, column)),
    ),
  );
  const body = h(
    "tbody",
    {},
    rows.map((cells) =>
      h(
        "tr",
        {},
        cells.map((cell, index) => h("td", { "data-column": columns[index] }, cell)),
      ),
    ),
  );
  return h("div.table", { tabindex: 0 }, h("table", {}, head, body));
}
