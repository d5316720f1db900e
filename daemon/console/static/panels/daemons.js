// @ts-check
// Which daemon leads, and whether a spare is ready.

import { h } from "../page/dom.js";
import { icon } from "../page/icons.js";
import { isolate, t } from "../page/words.js";

/** @typedef {{ name: string, warming_up: boolean, trouble: string | null }} Daemon */

/** @param {{ leader: Daemon, spares: Daemon[], etcd_in_step: boolean } | undefined} cluster */
export function daemons(cluster) {
  if (!cluster) return null;
  const isCovered = cluster.etcd_in_step && cluster.spares.some((spare) => !spare.trouble);
  const parts = [t("Leader: {name}", { name: isolate(cluster.leader.name) }), ...cluster.spares.map(describe)];
  if (!cluster.spares.length) parts.push(t("No spare"));
  return [icon(isCovered ? "check" : "warning"), h("span", null, parts.join(" · "))];
}

/** @param {Daemon} spare */
function describe(spare) {
  const name = isolate(spare.name);
  if (spare.trouble) return t("Spare: {name}, not ready", { name });
  return spare.warming_up ? t("Spare: {name}, warming up", { name }) : t("Spare: {name}", { name });
}
