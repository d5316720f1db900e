// @ts-check
// Past incidents, their reports, and how response times and false alarms have gone over time.

import { atLeader } from "../link/leader.js";
import { kindTitle, sourceTitle } from "../model/vocabulary.js";
import { byId, h, render } from "../page/dom.js";
import { clock, quantity } from "../page/format.js";
import { ask, prepare, signIn } from "../page/shell.js";
import { isolate, language, t } from "../page/words.js";
import { table } from "./table.js";
import { alarmsOf, byDetector, byMonth, medianDelay, wasFalse } from "./tallies.js";

/** @import { DatedTarget, Past } from "./tallies.js" */

const READING_MS = 300000;
const MONTHS = 6;
const MOST_TARGETS_NAMED = 3;

/** @type {Past[] | null} */
let incidents = null;
let note = "";

await prepare();
document.title = `${t("Past incidents")} · Firstwave`;
await signIn();
await whileSaying(t("Reading the journal…"), async () => {
  for (let unread = 1; unread > 0; draw()) {
    ({ incidents, unread } = await (await ask("api/incidents", {}, READING_MS)).json());
  }
});

/**
 * @param {string} words
 * @param {() => Promise<void>} work
 */
async function whileSaying(words, work) {
  note = words;
  draw();
  note = await work().then(
    () => "",
    (error) => error.message,
  );
  draw();
}

function draw() {
  const alarms = alarmsOf(incidents ?? []);
  render(
    byId("page"),
    h("h1", null, t("Past incidents")),
    h(
      "p",
      { role: "status", class: "note" },
      note || (incidents?.length === 0 && t("The journal holds no incident yet.")),
    ),
    incidents && incidents.length > 0 && [months(alarms), detectors(alarms), list(incidents)],
  );
}

/** @param {number | null} seconds */
function delay(seconds) {
  if (seconds == null) return "–";
  return seconds < 60 ? `${quantity(seconds)} s` : `${clock(seconds)} min`;
}

/** @param {Date} date */
function month(date) {
  return date.toLocaleDateString(language(), { month: "short", year: "numeric" });
}

/** @param {DatedTarget[]} alarms */
function months(alarms) {
  const rows = byMonth(alarms, 2 * MONTHS)
    .filter((each) => each.alarms.length)
    .map(({ from, alarms }) => ({
      key: from.getTime(),
      cells: [
        month(from),
        alarms.length,
        alarms.filter(wasFalse).length,
        delay(medianDelay(alarms, "first_order_s")),
        delay(medianDelay(alarms, "first_arrival_s")),
      ],
    }));
  const headings = [
    t("Month"),
    t("Alarms"),
    t("False alarms"),
    t("Alarm to order, median"),
    t("Alarm to arrival, median"),
  ];
  return table(t("By month"), headings, rows.reverse());
}

/** @param {DatedTarget[]} alarms */
function detectors(alarms) {
  const rows = byDetector(alarms).map(({ source, place, alarms }) => {
    const falseOnes = alarms.filter(wasFalse);
    return {
      key: JSON.stringify([source, place]),
      cells: [
        sourceTitle(source) || "–",
        isolate(place),
        alarms.length,
        h("span", { class: falseOnes.length > 1 ? "missed" : null }, falseOnes.length),
        delay(medianDelay(alarms, "first_arrival_s")),
        ...byMonth(falseOnes, MONTHS).map((each) => each.alarms.length || "–"),
      ],
    };
  });
  const headings = [t("Reported by"), t("Place"), t("Alarms"), t("False alarms"), t("Alarm to arrival, median")];
  const eachMonth = byMonth([], MONTHS).map(({ from }) => t("False in {month}", { month: month(from) }));
  return table(t("By detector"), [...headings, ...eachMonth], rows);
}

/** @param {Past[]} past */
function list(past) {
  const rows = past.map(({ incident, started_at, duration_s = 0, targets, error }) => {
    const names = targets.map(
      ({ name, kind, id, place }) =>
        `${name == null && kind ? kindTitle(kind) : isolate(name ?? id)}, ${isolate(place)}`,
    );
    const count = names.length - MOST_TARGETS_NAMED;
    /** @type {(text: string, save: boolean) => unknown} */
    const button = (text, save) =>
      h(
        "button",
        {
          "aria-label": `${text}: ${t("Incident {number}", { number: incident })}`,
          onclick: () => report(incident, save),
        },
        text,
      );
    return {
      key: incident,
      cells: [
        incident,
        started_at && new Date(started_at).toLocaleString(language(), { dateStyle: "medium", timeStyle: "short" }),
        clock(duration_s),
        [
          [...names.slice(0, MOST_TARGETS_NAMED), ...(count > 0 ? [t("{count} more", { count })] : [])].join("; "),
          error && h("p", { class: "missed" }, error),
        ],
        targets.filter(wasFalse).length,
        delay(medianDelay(targets, "first_arrival_s")),
        h("div", { class: "buttons" }, button(t("Open report"), false), button(t("Save"), true)),
      ],
    };
  });
  const headings = [
    t("Number"),
    t("Began"),
    t("Duration"),
    t("Targets"),
    t("False alarms"),
    t("Alarm to arrival, median"),
    t("Report"),
  ];
  return table(t("Incidents"), headings, rows);
}

/**
 * @param {number} incident
 * @param {boolean} save
 */
function report(incident, save) {
  return whileSaying(t("Writing the report…"), async () => {
    const post = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ language: language() }),
    };
    const { path } = await (await ask(`api/incidents/${incident}/report`, post, READING_MS)).json();
    const link = Object.assign(document.createElement("a"), { href: atLeader(path) });
    if (save) link.download = `incident-${incident}.html`;
    link.click();
  });
}
