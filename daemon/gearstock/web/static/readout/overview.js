import { call } from "../api.js";
import { byId, element } from "../dom.js";
import { _ } from "../language.js";
import { follow } from "./link.js";
import { MISSED, Typing, endsLine } from "./typing.js";
import { DAEMON_LOST, alertsOf, headlineOf, joined } from "./words.js";

const cards = new Map([...document.querySelectorAll(".card")].map((card) => [card.dataset.station, card]));
const withTypedGauge = new Set();

function fill(card, freshness, verdict, ...children) {
  Object.assign(card.dataset, { freshness, verdict: verdict ?? "" });
  card.lastElementChild.replaceChildren(...children);
}

function show(status) {
  const { display } = status;
  if (status.gauges.some(({ source }) => source === "typed")) withTypedGauge.add(status.name);
  fill(
    cards.get(status.name) ?? location.reload(),
    display.freshness,
    display.verdict,
    element("p", { class: "muted" }, joined(_("Part {part}", status), status.operation !== "final" && status.operation, status.workpiece?.serial)),
    element("p", { class: "verdict" }, headlineOf(status)),
    element("p", {}, element("output", {}, display.stock ?? "–"), " ", element("span", { class: "unit" }, _("{unit} per flank", { unit: status.stock_unit }))),
    element("p", {}, display.action),
    display.note ? element("p", { class: "muted" }, display.note) : "",
    ...alertsOf(status).map(({ kind, text }) => element("p", { class: kind }, text)),
  );
}

// A keyboard-type gauge cannot say which station it belongs to, so each that takes typed values hears of it.
const typing = new Typing();
addEventListener("keydown", (event) => {
  if (!endsLine(event)) return typing.add(event);
  if (typing.endsInReading) {
    event.preventDefault();
    Object.assign(byId("refusal"), { textContent: _("That reading was NOT TAKEN. Open your station, and measure again."), hidden: false });
    for (const name of withTypedGauge) call("POST", `/stations/${encodeURIComponent(name)}/entry`, MISSED).catch(() => {});
  }
  typing.clear();
});

follow({}, show, () => {
  for (const card of cards.values()) fill(card, "offline", null, element("p", { class: "error" }, DAEMON_LOST));
});
