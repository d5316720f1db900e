// @ts-check
// Where a site has spares, a page talks to whichever daemon leads. It stays where it is, with its token and its outbox.

import { get, put } from "../phone/storage.js";

// A worker's own address is that of its script.
const HOME = "document" in globalThis ? new URL(".", location.href).href : new URL("../../", import.meta.url).href;
const ANSWER_MS = 1500;

let current = HOME;
/** @type {string[] | null} */
let consoles = null;
/** @type {Promise<boolean> | null} */
let looking = null;

/** @param {string} path */
export function atLeader(path) {
  return new URL(path, current).href;
}

export function isAtHome() {
  return current === HOME;
}

/**
 * Behind a load balancer the page's own address is none of them, and the balancer finds the leader.
 * @param {string[] | undefined} urls of the site's consoles
 */
export function knowConsoles(urls = []) {
  const named = urls.map((url) => new URL(url).href);
  const usable = named.includes(HOME) ? named : [];
  if (String(usable) !== String(consoles ?? [])) put("kept", "consoles", usable);
  consoles = usable;
}

/**
 * Turns to the daemon that leads.
 * @returns {Promise<boolean>} false if the site has spares and none of its daemons leads just now
 */
export function findLeader() {
  return (looking ??= look().finally(() => (looking = null)));
}

async function look() {
  /** @type {string[]} */
  const known = consoles ?? (await get("kept", "consoles")) ?? [];
  const found = known.length < 2 ? HOME : await Promise.any(known.map(ifLeading)).catch(() => null);
  current = found ?? current;
  return found !== null;
}

/** @param {string} url */
async function ifLeading(url) {
  const response = await fetch(`${url}api/leader`, { signal: AbortSignal.timeout(ANSWER_MS) });
  if (!(await response.json()).leads) throw new Error("a spare");
  return url;
}

/**
 * A failure turns later calls to the leader. Only a call that is sure to have changed nothing is made again.
 * @param {string} path
 * @param {RequestInit} options
 * @param {number} patienceMs
 * @returns {Promise<Response>}
 */
export async function fetchFromLeader(path, options, patienceMs) {
  const asked = current;
  const attempt = () => fetch(atLeader(path), { ...options, signal: AbortSignal.timeout(patienceMs) });
  const hasMoved = async () => (await findLeader()) && current !== asked;
  let response;
  try {
    response = await attempt();
  } catch (error) {
    if ((await hasMoved()) && !options.method) return attempt();
    throw error;
  }
  const refusal = response.status === 503 ? await response.clone().json().catch(() => ({})) : {};
  if (!refusal.consoles) return response;
  knowConsoles(refusal.consoles);
  return (await hasMoved()) ? attempt() : response;
}
