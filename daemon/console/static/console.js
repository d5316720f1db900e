// The operator's page.

import { showLinkState } from "./link/banner.js";
import { Link, stopwatch } from "./link/link.js";
import { call, fetchFloorPlan, linkTo } from "./link/session.js";
import { useBackdrops } from "./map/backdrop.js";
import { FloorMap } from "./map/map.js";
import { Scene } from "./model/scene.js";
import { Site } from "./model/site.js";
import { callsOf } from "./model/situation.js";
import { Attention } from "./page/attention.js";
import { byId, h, render } from "./page/dom.js";
import { attachFinder } from "./page/finder.js";
import { icon } from "./page/icons.js";
import { closeMenu, menu, prepare } from "./page/shell.js";
import { isolate, t } from "./page/words.js";
import { alertList } from "./panels/alerts.js";
import { daemons } from "./panels/daemons.js";
import { labelPanels, limitList, responderList, targetList } from "./panels/lists.js";
import { situation } from "./panels/situation.js";
import { incidentState } from "./panels/summary.js";
import { pastEvents, plannedWork } from "./panels/timeline.js";
import { callMe, canCallMe } from "./phone/push.js";
import { Controls } from "./requests/controls.js";
import { inspector } from "./requests/inspector.js";

await prepare();

const ADVICE = {
  lost: t("What you see is old, and requests cannot be sent."),
  frozen: t("What you see is old, and requests cannot be sent."),
  "no-broker": t("Alarms and positions are not arriving, and orders are not reaching the radios."),
  "not-ready": t("Orders may be late."),
};
const REDRAW_S = 0.7;
const SHORTCUTS = { a: "alerts", t: "targets", r: "responders" };
const PICK_ZONES = ["reinforcements", "withdraw"];

const page = { scene: null, selection: null, drift: 0, controls: null, kinds: [], select, redraw: draw };
const map = new FloorMap(byId("map"), select);
const link = new Link({ admit, onView, onTick });
const controls = new Controls(link, draw);
const attention = new Attention(byId("announcer"));
const search = byId("finder").querySelector("input");
let site, floorPlan, session, schedule, returnFocusTo, offersCalls;
let sinceDrawn = stopwatch();

labelPanels();
byId("inspector").ariaLabel = t("Selection");
Object.assign(search, { ariaLabel: t("Find a place"), placeholder: `${t("Find a place")}  /` });

async function admit(admitted) {
  if (admitted.role === "radio") return { refused: t("That is a radio's token. It opens the page /radio.") };
  session = admitted;
  page.kinds = session.kinds;
  page.controls = session.role === "viewer" ? null : controls;
  if (page.controls) canCallMe().then((can) => (offersCalls = can), console.warn);
  // The daemon may have restarted with another building.
  const text = await fetchFloorPlan();
  if (text !== floorPlan) {
    const plan = JSON.parse(text);
    [floorPlan, site] = [text, new Site(plan)];
    useBackdrops(plan.backdrops, call, () => map.redraw());
  }
  return "api/live";
}

function onView(view) {
  page.scene = new Scene(site, view.status);
  schedule = view.schedule;
  render(byId("timeline"), pastEvents(page.scene, view.timeline));
  if (!attention.notice(page.scene)) return;
  byId("alerts").scrollTop = 0;
  byId("alerts").scrollIntoView({ block: "nearest" });
}

function select(subject) {
  if (PICK_ZONES.includes(page.selection?.type) && subject?.type === "node") {
    if (!page.zones.delete(subject.id)) page.zones.add(subject.id);
    return draw();
  }
  const card = byId("inspector");
  const focusInCard = card.contains(document.activeElement);
  if (subject && !focusInCard) returnFocusTo = document.activeElement;
  if (subject?.type === "reinforcements") page.zones = new Set(page.scene.status.reinforcements?.zones);
  if (subject?.type === "withdraw") [page.zones, page.chosen] = [new Set(), new Set()];
  page.selection = subject;
  if (subject?.id) map.reveal(page.scene.spotOf(subject));
  draw();
  if (subject) card.focus();
  else if (focusInCard) (returnFocusTo === search ? map.surface : returnFocusTo)?.focus();
}

function onTick() {
  attention.tick();
  const changed = page.scene !== map.scene || link.state !== document.body.dataset.link;
  if (changed || sinceDrawn() > REDRAW_S) draw();
}

function draw() {
  sinceDrawn = stopwatch();
  if (document.body.dataset.link === "live" && link.state !== "live") attention.sound();
  showLinkState(link, ADVICE);
  const { scene } = page;
  if (!scene) return;
  // Countdowns run on between updates, and stop with the link.
  if (link.answering) page.drift = link.age * scene.status.time_scale;
  const name = isolate(scene.site.name ?? scene.status.site);
  const waiting = callsOf(scene).filter(({ alerts }) => !alerts[0].acknowledged).length;
  const title = `${waiting ? `(${waiting}) ` : ""}${attention.calls[0]?.title ?? name}`;
  document.title = `${link.state === "live" ? "" : `${t("NOT LIVE")} · `}${title} · Firstwave`;
  document.body.classList.toggle("calling", attention.calls.length > 0);
  render(byId("site"), name);
  render(byId("state"), incidentState(page));
  render(byId("daemons"), daemons(scene.status.cluster));
  render(byId("situation"), situation(page));
  render(byId("commands"), commands());
  render(byId("alerts"), alertList(page));
  render(byId("targets"), targetList(page));
  render(byId("responders"), responderList(page));
  render(byId("limits"), limitList(page));
  render(byId("schedule"), plannedWork(page, schedule));
  render(byId("inspector"), inspector(page));
  render(byId("notice"), controls.noticeBar());
  map.show(scene, page.selection, page.drift);
}

function commands() {
  const opens = (type, text, props) => h("button", { ...props, onclick: () => select({ type }) }, text);
  return [
    page.controls
      ? [
          opens("withdraw", [icon("exit"), t("Withdraw")], { class: "withdraw" }),
          controls.button(t("Roll call"), t("Roll call"), "rollcall", {}),
          opens("reinforcements", t("Reinforcements")),
          page.scene.status.state === "active" &&
            controls.button(t("End incident"), t("End incident"), "end", {}, { confirm: true }),
        ]
      : h("span", { class: "dim" }, t("View only")),
    h("a", { class: "button", href: linkTo("briefing"), target: "_blank" }, t("Briefing")),
    attention.button(draw),
    menu(
      session,
      opens("plan", t("Plan details")),
      offersCalls && h("button", { onclick: askForCalls }, t("Call this device too")),
    ),
  ];
}

async function askForCalls() {
  const called = await callMe().catch(() => false);
  const yes = t("This device will be called when a critical alert goes unacknowledged.");
  controls.tell(called, called ? yes : t("This device cannot be called. Allow notifications, and try again."));
}

attachFinder(
  byId("finder"),
  () => page.scene?.site,
  (id) => select({ type: "node", id }),
);

addEventListener("pointerdown", ({ target }) => target.closest(".menu") || closeMenu());

// Single keys only move the focus. None of them sends a request.
addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    controls.dismiss();
    closeMenu();
    // Left in the finder, the next shortcut would be typed into it.
    if (byId("finder").contains(event.target)) map.surface.focus();
    return select(null);
  }
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input:not([type=range])")) return;
  const section = byId(SHORTCUTS[event.key]);
  if (section) (section.querySelector("button") ?? section).focus();
  else if (event.key === "m") map.surface.focus();
  else if (event.key === "/") search.focus();
  else return;
  event.preventDefault();
});
