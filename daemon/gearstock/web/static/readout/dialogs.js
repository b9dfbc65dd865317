// The forms behind the buttons. Each takes the status of the moment and `send`, which calls the station.

import { byId, element } from "../dom.js";
import { _, dateLocale, decimal } from "../language.js";
import { clockTime, joined, operationName } from "./words.js";

function selectFocused() {
  const field = document.activeElement;
  if (field instanceof HTMLInputElement) field.select();
}

// The text is left selected, so that a gauge's next value replaces it.
export function complain(dialog, text) {
  Object.assign(dialog.querySelector(".error"), { textContent: text, hidden: false });
  selectFocused();
}

function open(name, submit) {
  const dialog = byId(`${name}-dialog`);
  const form = dialog.querySelector("form");
  let busy = false;
  form.reset();
  form.querySelector(".error").hidden = true;
  form.querySelector("[data-close]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await submit(form.elements);
      dialog.close();
    } catch (refusal) {
      complain(dialog, refusal.message);
      busy = false;
    }
  };
  queueMicrotask(() => {
    dialog.showModal();
    selectFocused();
  });
  return form.elements;
}

const options = (select, pairs) => select.replaceChildren(...pairs.map(([value, text]) => element("option", { value }, text)));

export async function choosePart(status, send) {
  const parts = await send("GET", "/parts");
  const { part, search } = open("part", (fields) => send("PUT", "/part", { part: fields.part.value }));
  const rows = parts.map(({ number, revision, name }) => [number, joined(number, revision, name)]);
  let listedFor = null;
  function list() {
    const wanted = search.value.trim().toLowerCase();
    if (wanted === listedFor) return;
    listedFor = wanted;
    const found = rows.filter(([, text]) => wanted.split(/\s+/).every((word) => text.toLowerCase().includes(word)));
    options(part, found);
    const best = found.find(([number]) => number.toLowerCase() === wanted) ?? found[0];
    part.value = wanted ? (best?.[0] ?? "") : status.part;
  }
  search.oninput = search.onchange = list;
  list();
  // Typing goes to the search and the arrows to the list, whichever of them has the focus.
  part.onkeydown = ({ key }) => {
    if (key.length === 1 || key === "Backspace") search.focus();
  };
  search.onkeydown = ({ key }) => {
    if (key === "ArrowDown" || key === "ArrowUp") part.focus();
  };
}

export function chooseOperation(status, send) {
  const { operation } = open("operation", (fields) => send("PUT", "/operation", { operation: fields.operation.value }));
  options(operation, status.operations.map((name) => [name, operationName(name)]));
  operation.value = status.operation;
}

function showAside({ workpiece, aside, part, operation }, send) {
  const dialog = byId("load-dialog");
  function button(text, path, body) {
    const made = element("button", { type: "button" }, text);
    made.onclick = () => send("POST", path, body).then(() => dialog.close(), (refusal) => complain(dialog, refusal.message));
    return made;
  }
  const nameOf = (piece) =>
    joined(piece.serial ?? clockTime(piece.loaded), piece.part !== part && piece.part, piece.operation !== operation && operationName(piece.operation));
  byId("aside").replaceChildren(
    ...(workpiece?.measured ? [button(_("Put this piece aside"), "/aside")] : []),
    ...aside.map((piece) => button(_("Take up {piece}", { piece: nameOf(piece) }), "/take-up", { workpiece_id: piece.id })),
  );
}

export function loadWorkpiece(status, send) {
  const { workpiece } = status;
  const before = { serial: workpiece?.serial ?? "", batch: status.batch ?? "", operator: status.operator ?? "" };
  const counted = Boolean(workpiece?.counts_up);
  const fields = open("load", async ({ serial, batch, operator, counts_up: countsUp }) => {
    const changed = (field) => field.value.trim() !== before[field.name];
    const labels = Object.entries({ B: batch, O: operator }).filter(([, field]) => changed(field));
    if (changed(serial) || countsUp.checked !== counted || !labels.length) {
      return send("POST", "/workpiece", { serial: serial.value, batch: batch.value, operator: operator.value, counts_up: countsUp.checked });
    }
    // A new batch or operator alone loads nothing, and finishes nothing.
    for (const [prefix, field] of labels) await send("POST", "/entry", { text: `${prefix}:${field.value}` });
  });
  for (const [name, text] of Object.entries(before)) fields[name].value = text;
  fields.counts_up.checked = counted;
  showAside(status, send);
}

export function undoReading(status, send) {
  const fields = open("undo", ({ reading_id: reading, reason }) => send("POST", "/undo", { reading_id: reading.value, reason: reason.value }));
  const label = ({ time, gauge, value, pass_number: pass }) => joined(clockTime(time), pass && _("pass {pass}", { pass }), gauge, value);
  options(fields.reading_id, status.undoable.map((reading) => [reading.id, label(reading)]));
}

export function masterGauge(status, send) {
  const fields = open("master", ({ gauge, master, accept_drift: accept }) =>
    send("POST", "/mastering", { gauge: gauge.value, master: master.value, accept_drift: accept.checked }),
  );
  options(fields.gauge, status.gauges.map(({ name }) => [name, name]));
  fields.gauge.value = status.gauges.find((gauge) => gauge.comparator)?.name ?? status.next_gauge;
  byId("master-units").textContent = status.units;
  fields.gauge.onchange = () => {
    const { master, mastered, drift, comparator } = status.gauges.find(({ name }) => name === fields.gauge.value);
    fields.master.value = master ?? "";
    byId("accept-drift").hidden = !comparator;
    const figures = { time: new Date(mastered).toLocaleString(dateLocale), drift, unit: status.stock_unit };
    const last = drift ? _("Last mastered {time}, with a drift of {drift} {unit}.", figures) : _("Last mastered {time}.", figures);
    byId("last-mastering").textContent = mastered ? last : _("Never mastered.");
  };
  fields.gauge.onchange();
}

export function typeTemperature(status, send) {
  const fields = open("temperature", ({ part_c: part, gauge_c: gauge }) =>
    send("PUT", "/temperature", { part_c: part.value.trim() || null, gauge_c: gauge.value.trim() || null }),
  );
  // A sensor's value must not be saved as typed: it would then stand in for that sensor once it is dead.
  for (const body of ["part", "gauge"]) {
    fields[`${body}_c`].value = status.sensors[body] ? "" : decimal(status[`${body}_c`]?.toFixed(1) ?? "");
    fields[`${body}_c`].placeholder = status.sensors[body] ? _("from the sensor") : "";
  }
}

export function typeValue(gauge, store) {
  open("value", ({ value }) => store({ value: value.value }));
  byId("value-label").textContent = _("{gauge} ({units})", { gauge: gauge.name, units: gauge.typed_units });
}

export function confirm(name, doubt, goAhead) {
  open(name, goAhead);
  byId(`${name}-dialog`).querySelector(".doubt").textContent = doubt;
}
