// @ts-check
// Everything tapped is stored first and sent afterwards, a mayday before the rest. Each entry has an id, by which the
// daemon knows one that it gets twice because the answer was lost.

import { fetchFromLeader } from "../link/leader.js";
import { all, put, remove } from "./storage.js";

/** @import { Entry } from "./types.d.ts" */

export const SYNC_TAG = "outbox";

const ANSWER_MS = 6000;

let newestTs = 0;

/** @param {Entry} entry */
export function isMayday(entry) {
  return entry.body.state === "mayday";
}

/**
 * @param {Omit<Entry, "id">} draft
 * @returns {Entry}
 */
export function entryOf(draft) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join("");
  // The daemon orders reports by their dates, so these only ever rise.
  newestTs = Math.max(newestTs + 0.002, draft.ts);
  return { ...draft, id, ts: newestTs };
}

/** @param {Entry} entry */
export async function add(entry) {
  await put("outbox", entry.id, entry);
  if (!isMayday(entry)) return;
  // An earlier "I am safe" would otherwise follow the mayday that overtakes it.
  for (const earlier of await waiting(entry.responder)) {
    if (earlier.body.state && !isMayday(earlier) && earlier.ts < entry.ts) await remove("outbox", earlier.id);
  }
}

/**
 * In the order of sending.
 * @param {string} responder
 * @returns {Promise<Entry[]>}
 */
export async function waiting(responder) {
  const own = (await all("outbox")).filter((entry) => entry.responder === responder);
  return own.sort((a, b) => Number(isMayday(b)) - Number(isMayday(a)) || a.ts - b.ts);
}

/**
 * Sends until nothing is left, or the daemon does not answer.
 * @param {string} responder
 * @param {string} token
 * @param {(entry: Entry, error: string | null) => unknown} onAnswer
 * @returns {Promise<boolean>} whether nothing is left
 */
export async function deliver(responder, token, onAnswer) {
  const answered = new Set();
  for (;;) {
    const entry = (await waiting(responder)).find(({ id }) => !answered.has(id));
    if (!entry) return true;
    const answer = await send(entry, token);
    if (!answer) return false;
    answered.add(entry.id);
    await onAnswer(entry, answer.ok ? null : String(answer.error));
    await remove("outbox", entry.id);
  }
}

/**
 * The daemon's verdict, or null if the entry is to be tried again.
 * @param {Entry} entry
 * @param {string} token
 * @returns {Promise<{ ok: boolean, error?: string } | null>}
 */
async function send(entry, token) {
  try {
    const options = {
      method: "POST",
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${token}` },
      body: JSON.stringify({ ...entry.body, ts: entry.ts, event_id: entry.id }),
    };
    const path = `api/radio/${entry.channel}?id=${encodeURIComponent(entry.responder)}`;
    const response = await fetchFromLeader(path, options, ANSWER_MS);
    // A Wi-Fi sign-in page or a proxy answers too, and says nothing about the entry.
    const answer = await response.json();
    return (response.ok && answer.ok === true) || (response.status === 400 && answer.ok === false) ? answer : null;
  } catch {
    return null;
  }
}
