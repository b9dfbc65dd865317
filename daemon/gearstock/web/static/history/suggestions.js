// Offers the known parts, stations, gauges and operators under their fields. At a plant they take long to find,
// and most searches are for a serial, so they are fetched only when such a field is entered.

import { element } from "../dom.js";

async function suggest() {
  const response = await fetch("/history/known").catch(() => null);
  if (!response?.ok) return; // The fields work without them.
  const known = await response.json();
  for (const list of document.querySelectorAll("datalist")) {
    const values = known[list.getAttribute("data-known")];
    list.replaceChildren(...values.map((value) => element("option", { value })));
  }
}

for (const field of document.querySelectorAll("input[list]")) field.addEventListener("focus", suggest, { once: true });
