// @ts-check
// The daemon's codes in the operator's language. One that is not known here is shown as it came.

import { capitalised } from "../page/format.js";
import { isolate, t } from "../page/words.js";

/** @param {Record<string, () => string>} words */
function translator(words) {
  const known = new Map(Object.entries(words));
  return (/** @type {string} */ code) => known.get(code)?.() ?? isolate(capitalised(code));
}

export const kindTitle = translator({
  fire: () => t("Fire"),
  smoke: () => t("Smoke"),
  gas: () => t("Gas"),
  bomb: () => t("Bomb"),
  medical: () => t("Medical"),
  flood: () => t("Flood"),
  intrusion: () => t("Intrusion"),
  mayday: () => t("Mayday"),
});

/** @param {string} source */
export function sourceTitle(source) {
  return isolate(source.replace(/^device:/, ""));
}

export const stateTitle = translator({
  available: () => t("Available"),
  unavailable: () => t("Unavailable"),
  silent: () => t("Silent"),
  mayday: () => t("Mayday"),
});

export const troubleTitle = translator({
  unacknowledged: () => t("Not counted on: no acknowledgement"),
  "not moving": () => t("Not counted on: not moving"),
  declined: () => t("Not counted on: declined"),
});

export const whyUnserved = translator({
  unreachable: () => t("no way to reach it"),
  "no skill": () => t("nobody has the skill"),
  "no time": () => t("cannot be finished in the plan's time"),
  "crew busy": () => t("nobody is free"),
  "too few": () => t("too few people can reach it"),
  undecided: () => t("no way to finish it found yet"),
  withdrawn: () => t("everyone is withdrawn"),
  unsafe: () => t("too dangerous to send anyone"),
});

export const CLEARING_REASONS = ["false_alarm", "dealt_with", "handed_over", "test"];

export const reasonTitle = translator({
  false_alarm: () => t("False alarm"),
  dealt_with: () => t("Dealt with"),
  handed_over: () => t("Handed over"),
  test: () => t("Test"),
});

export const findingTitle = translator({
  confirmed: () => t("Confirmed on scene"),
  false_alarm: () => t("Reported as a false alarm"),
  out_of_control: () => t("Out of control"),
});

export const stageTitle = translator({
  suspected: () => t("Not confirmed"),
  small: () => t("No spread seen"),
  spreading: () => t("Call the fire service"),
});

export const severityTitle = translator({
  critical: () => t("Critical"),
  warning: () => t("Warning"),
  info: () => t("Note"),
});

export const requestTitle = translator({
  pin: () => t("Pin"),
  unpin: () => t("Unpin"),
  remove: () => t("Remove"),
  open: () => t("Open a target"),
  clear: () => t("Clear"),
  close: () => t("Close"),
  reopen: () => t("Reopen"),
  reinforcements: () => t("Reinforcements"),
  acknowledge: () => t("Acknowledge"),
  withdraw: () => t("Withdraw"),
  resume: () => t("Resume"),
  rollcall: () => t("Roll call"),
  walktest: () => t("Walk test"),
  replan: () => t("Replan"),
  end: () => t("End incident"),
});

export const pageTitle = translator({
  People: () => t("People"),
  Signs: () => t("Signs"),
  Devices: () => t("Devices"),
  "Past incidents": () => t("Past incidents"),
});

export const alertTitle = translator({
  alarm: () => t("New alarm"),
  mayday: () => t("Mayday"),
  trapped: () => t("Cut off"),
  unserved: () => t("Nobody is going"),
  unattended: () => t("Nobody is going"),
  in_danger: () => t("In danger"),
  rescue: () => t("Rescue for the fire service"),
  call_fire_service: () => t("Call the fire service"),
  short_crew: () => t("Crew too small"),
  chattering: () => t("Unsteady report"),
  declined: () => t("Order declined"),
  not_moving: () => t("Not moving"),
  unaccounted: () => t("Unaccounted for"),
  order_blocked: () => t("Unsafe order held back"),
  confirm_done: () => t("Is it done?"),
  no_responders: () => t("Nobody is available"),
  short_handed: () => t("Too few people"),
  unacknowledged: () => t("Order not acknowledged"),
  silent: () => t("Radio silent"),
  overdue: () => t("Work overdue"),
  no_sink: () => t("No waiting zone in reach"),
  sources_disagree: () => t("Sources disagree"),
  unknown_node: () => t("Report from an unknown place"),
  refused_alarm: () => t("Report refused"),
  gateway_quiet: () => t("Source silent"),
  gateway_fault: () => t("Source faulty"),
  flood: () => t("Too many messages"),
  subscription_refused: () => t("Broker refuses access"),
  mapping_deaf: () => t("Mapping hears nothing"),
  mapping_unreadable: () => t("Messages unreadable"),
  unmatched_delivery: () => t("Unexpected message"),
  unread_alarm: () => t("Unread alarm"),
  still_in_alarm: () => t("Still in alarm"),
  walk_test: () => t("Walk test"),
  device_unheard: () => t("Device never heard"),
  device_unreadable: () => t("Messages unreadable"),
  device_silent: () => t("Device silent"),
  device_stuck: () => t("Stuck"),
  device_chattering: () => t("Chattering"),
  device_battery: () => t("Weak battery"),
  reload_refused: () => t("Reload refused"),
  restart_needed: () => t("Restart needed"),
  paging_failed: () => t("Call not delivered"),
  broker_limited: () => t("Broker has limits"),
  topic_refused: () => t("Broker refuses messages"),
  output_too_large: () => t("Message too large"),
  no_spare: () => t("No spare"),
  spare_unfit: () => t("Spare not ready"),
  etcd_lost: () => t("Spares are not kept up to date"),
  took_over: () => t("A spare has taken over"),
  journal_too_small: () => t("Journal too small"),
  journal_failed: () => t("Nothing is being recorded"),
  journal_damaged: () => t("Journal damaged"),
  building_changed: () => t("Building changed"),
  console_unavailable: () => t("Console unavailable"),
  planner_failed: () => t("Planner failed"),
  internal_error: () => t("Fault in Firstwave"),
});
