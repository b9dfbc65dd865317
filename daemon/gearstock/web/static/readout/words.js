// What the readout and the overview both say about a station.

import { _, dateLocale, language, ngettext } from "../language.js";

export const DAEMON_LOST = _("No connection to gearstock. Do not use the last number.");
export const VERDICTS = { grind: _("GRIND"), good: _("GOOD"), undersize: _("UNDERSIZE"), suspect: _("SUSPECT") };
const AT_CHECK = { grind: _("EXTRA STOCK"), good: _("ENOUGH") };
const SHIFT_MS = 12 * 3600 * 1000;
const QUESTIONS = { gear: _("WHICH GEAR?"), cut: _("GROUND SINCE?") };

export const joined = (...texts) => texts.filter(Boolean).join(" · ");
// German nouns keep their capital.
export const midSentence = (label) => (language === "en" ? label.toLowerCase() : label);
export const operationName = (name) => (name === "final" ? _("final") : name);

// A time of day alone would pass for this shift's, so an older one is given as its date.
export function clockTime(time) {
  const then = new Date(time);
  return Date.now() - then.getTime() > SHIFT_MS ? then.toLocaleDateString(dateLocale) : then.toLocaleTimeString(dateLocale, { hour12: false });
}

// UNDERSIZE sends a gear to the scrap bin, so the word is kept for one that is under its final limit.
function verdictOf({ verdict, scrap }, check) {
  if (verdict === "undersize" && !scrap) return _("LOW STOCK");
  return (check && AT_CHECK[verdict]) || VERDICTS[verdict];
}

export function headlineOf({ display, gauges, question, check }) {
  if (question && display.freshness === "stale") return QUESTIONS[question.kind];
  if (display.freshness === "current") return verdictOf(display, check);
  if (display.freshness === "live") return _("LIVE");
  if (display.freshness === "partial") return _("SO FAR");
  if (display.step === "master") return _("MASTERING");
  if (display.step === "study") return _("STUDY");
  const lost = gauges.filter((gauge) => gauge.state === "offline").length;
  if (display.freshness === "stale") return lost ? _("OFFLINE") : _("OUT OF DATE");
  return lost === gauges.length ? _("OFFLINE") : _("READY");
}

// The gravest first.
export function alertsOf({ storage, gauges, warnings }) {
  const errors = [
    storage.problem && _("NOT SAVED: {waiting} waiting. {problem}", storage),
    storage.lost && _("Readings lost while the database could not be written: {lost}.", storage),
    ...gauges.map(({ name, state, detail }) => state === "offline" && _("Gauge {name} is offline. {detail}", { name, detail: detail ?? "" })),
  ];
  const cautions = [
    ...warnings,
    ...gauges.map(({ name, state, detail, notice }) => {
      const text = state === "fault" ? detail : state === "online" && notice;
      return text && _("Gauge {name}: {text}", { name, text });
    }),
    storage.plant_problem &&
      ngettext("{count} record waits for the plant database. {problem}", "{count} records wait for the plant database. {problem}", storage.plant_backlog, { problem: storage.plant_problem }),
    !storage.plant_problem && storage.plant_backlog > 100 && _("Sending {count} records to the plant database.", { count: storage.plant_backlog }),
    storage.backup_problem,
  ];
  const marked = (kind, texts) => texts.filter(Boolean).map((text) => ({ kind, text }));
  return [...marked("error", errors), ...marked("warning", cautions)];
}
