// The token, and HTTP calls that carry it. No cookie is used, so another site has nothing to borrow.

import { byId } from "../page/dom.js";
import { atLeader, fetchFromLeader, isAtHome } from "./leader.js";

const ANSWER_MS = 10000;
// The operator's pages share one token, and a radio on the same device has its own.
const IS_RADIO = /\/radio(\/|$)/.test(location.pathname);
const STORAGE_KEY = `firstwave-token:${IS_RADIO ? location.pathname : new URL(".", location.href).pathname}`;

let token = takeTokenFromLink() ?? withStorage((storage) => storage.getItem(STORAGE_KEY)) ?? "";

// A browser may forbid storage. The token then lasts until the page is reloaded.
export function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

// The fragment never reaches a server or its logs. It is removed so that it is not left on a wall screen.
function takeTokenFromLink() {
  if (!location.hash.startsWith("#token=")) return null;
  const written = location.hash.slice("#token=".length);
  const found = /%(?![0-7][0-9a-f])/i.test(written) ? written : decodeURIComponent(written);
  history.replaceState(null, "", location.pathname + location.search);
  withStorage((storage) => storage.setItem(STORAGE_KEY, found));
  return found;
}

addEventListener("hashchange", () => takeTokenFromLink() && location.reload());

export function signOut() {
  withStorage((storage) => storage.removeItem(STORAGE_KEY));
  location.reload();
}

export function askForToken(why) {
  const form = byId("sign-in");
  form.querySelector(".why").textContent = token ? why : "";
  form.hidden = false;
  form.elements.token.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      token = form.elements.token.value.trim();
      withStorage((storage) => storage.setItem(STORAGE_KEY, token));
      form.reset();
      form.hidden = true;
      resolve();
    };
  });
}

export function currentToken() {
  return token;
}

export function subprotocols() {
  const hex = Array.from(new TextEncoder().encode(token), (byte) => byte.toString(16).padStart(2, "0"));
  return ["firstwave", `token.${hex.join("")}`];
}

export function call(path, options = {}, patienceMs = ANSWER_MS) {
  const headers = { ...options.headers, Authorization: `Bearer ${token.replace(/[^!-~]/g, "?")}` };
  return fetchFromLeader(path, { ...options, headers }, patienceMs);
}

// The daemon that served this page may be gone, and at the leader's address the browser has no token yet.
export function linkTo(path) {
  return isAtHome() ? path : atLeader(path) + (token && `#token=${encodeURIComponent(token)}`);
}

// The daemon's answer, or `unanswered` when it is not known whether the message arrived.
export async function post(path, body) {
  try {
    const headers = { "Content-Type": "application/json" };
    return await (await call(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
  } catch {
    return { ok: false, unanswered: true, error: "no answer from the daemon" };
  }
}

export async function fetchFloorPlan() {
  const response = await call("api/building", {}, 120000);
  if (!response.ok) throw new Error(`the floor plan is not available (${response.status})`);
  return response.text();
}
