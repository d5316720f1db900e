// @ts-check
// Opens the page without a network, shows pushed orders on a locked phone, and empties the outbox from a pocket.

import { findLeader } from "../link/leader.js";
import { SYNC_TAG, add, deliver, entryOf } from "./outbox.js";
import { get, put } from "./storage.js";

/** @import { Notice } from "./types.d.ts" */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const ROOT = new URL("../../", import.meta.url).href;
const PAGE = `${ROOT}radio`;
const NETWORK_MS = 2500;
// A page that came from the cache takes its scripts from there too, instead of waiting for each in turn.
const FROM_CACHE_MS = 10000;

let cachedPageAt = -Infinity;

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const path = request.url.split(/[?#]/)[0];
  // The page asks with `reload` when it fills the cache.
  if (request.method !== "GET" || (request.cache === "reload" && request.destination === "")) return;
  if (path === PAGE || path.startsWith(`${ROOT}static/`)) event.respondWith(freshOrCached(request, path));
});

/**
 * @param {Request} request
 * @param {string} path
 */
async function freshOrCached(request, path) {
  const cached = await caches.match(path);
  if (!cached) return fetch(request);
  if (path !== PAGE && performance.now() - cachedPageAt < FROM_CACHE_MS) return cached;
  const fresh = await fetch(path, { signal: AbortSignal.timeout(NETWORK_MS), redirect: "error" })
    .then(async (response) => (response.ok ? new Response(await response.blob(), response) : null))
    .catch(() => null);
  if (path === PAGE) cachedPageAt = fresh ? -Infinity : performance.now();
  return fresh ?? cached;
}

worker.addEventListener("push", (event) => {
  /** @type {Notice} */
  const notice = event.data?.json();
  const actions = /** @type {const} */ (["accept", "decline"])
    .filter((action) => notice[action])
    .map((action) => ({ action, title: notice[action] }));
  const insistent = { actions, renotify: true, requireInteraction: true, vibrate: [500, 200, 500, 200, 500] };
  const options = { body: notice.body, tag: notice.tag, data: notice, icon: `${ROOT}radio-icon-192.png` };
  event.waitUntil(worker.registration.showNotification(notice.title, { ...options, ...insistent }));
});

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  /** @type {Notice} */
  const notice = event.notification.data;
  const opening = event.action === "decline" ? null : open(notice.responder ? PAGE : ROOT);
  event.waitUntil(Promise.allSettled([answer(notice, event.action), opening]));
});

worker.addEventListener("sync", (event) => /** @type {ExtendableEvent} */ (event).waitUntil(emptyOutbox()));

/**
 * @param {Notice} notice
 * @param {string} action
 */
async function answer({ responder, version, title }, action) {
  if (!action || !responder) return;
  const body = action === "accept" ? { ack: version } : { decline: version };
  const ts = Date.now() / 1000 + ((await get("kept", "clock")) ?? 0);
  await add(entryOf({ responder, channel: "report", body, ts, what: title }));
  await emptyOutbox().catch(() => /** @type {any} */ (worker.registration).sync?.register(SYNC_TAG));
}

/** @param {string} url */
async function open(url) {
  const windows = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const shown = windows.find((client) => client.url.split(/[?#]/)[0] === url);
  await (shown ? shown.focus() : worker.clients.openWindow(url));
}

// Failing makes the browser try again later.
async function emptyOutbox() {
  const owner = await get("kept", "owner");
  if (!owner) return;
  await findLeader();
  const emptied = await deliver(
    owner.id,
    owner.token,
    (entry, error) => error && put("kept", "refusal", { entry, error }),
  );
  if (!emptied) throw new Error("the daemon did not answer");
}
