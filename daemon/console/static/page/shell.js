// @ts-check
// What the operator's pages share: the language, signing in and the menu.

import { knowConsoles } from "../link/leader.js";
import { askForToken, call, linkTo, signOut, withStorage } from "../link/session.js";
import { pageTitle } from "../model/vocabulary.js";
import { byId, h, render } from "./dom.js";
import { isolate, language, t, useCatalogue } from "./words.js";

/** @typedef {{ role: string, name: string | null, menu: { title: string, path: string }[] }} Session */

const LANGUAGE_KEY = "firstwave-console-language";
const WORDS_MS = 3000;
const RETRY_MS = 1000;

/** @type {Record<string, string>} */
let languages = {};

// Without its catalogue a page is still of use, in English.
export async function prepare() {
  const chosen = withStorage((/** @type {Storage} */ storage) => storage.getItem(LANGUAGE_KEY));
  const wanted = new URLSearchParams([chosen, ...navigator.languages].filter(Boolean).map((tag) => ["language", tag]));
  try {
    const catalogue = await (await call(`api/words?${wanted}`, {}, WORDS_MS)).json();
    if (catalogue.messages) useCatalogue(catalogue);
    languages = catalogue.languages ?? {};
  } catch (error) {
    console.warn("words:", error);
  }
  const token = h("input", { name: "token", type: "password", autocomplete: "off", required: true });
  render(
    byId("sign-in"),
    h("h2", null, t("Firstwave console")),
    h("label", null, t("Operator or viewer token"), " ", token),
    h("p", { class: "why", role: "alert" }),
    h("button", null, t("Sign in")),
  );
}

/**
 * For a page without a live link.
 * @returns {Promise<Session>}
 */
export async function signIn() {
  for (;;) {
    const response = await call("api/session");
    const session = response.ok && (await response.json());
    if (session) knowConsoles(session.consoles);
    if (session && session.role !== "radio") return session;
    // One daemon is handing over to another.
    if (response.status === 503) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    else await askForToken(t("That token was not accepted."));
  }
}

/**
 * The answer, or an error that says what went wrong.
 * @param {string} path
 * @param {RequestInit} [options]
 * @param {number} [patienceMs]
 */
export async function ask(path, options = {}, patienceMs = undefined) {
  const response = await call(path, options, patienceMs).catch(() => null);
  if (!response) throw new Error(t("No answer from the daemon."));
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `${response.status} ${response.statusText}`);
}

/**
 * Other pages open in a tab of their own, so that the console stays where it can sound.
 * @param {Session} session
 * @param {unknown[]} entries
 */
export function menu(session, ...entries) {
  /** @param {string} code */
  const choose = (code) => {
    withStorage((/** @type {Storage} */ storage) => storage.setItem(LANGUAGE_KEY, code));
    location.reload();
  };
  const choices = Object.keys(languages).map((code) =>
    h("button", { lang: code, "aria-pressed": code === language(), onclick: () => choose(code) }, languageName(code)),
  );
  return h(
    "details",
    { class: "menu" },
    h("summary", null, session.name ? isolate(session.name) : t("Menu")),
    h(
      "div",
      { onclick: closeMenu },
      entries,
      session.menu.map(({ title, path }) => h("a", { href: linkTo(path), target: "_blank" }, pageTitle(title))),
      h("div", { class: "buttons", role: "group", "aria-label": t("Language") }, choices),
      language() !== "en" && h("small", null, t("Translated by a language model.")),
      session.role !== "local" && h("button", { onclick: signOut }, t("Sign out")),
    ),
  );
}

/** @param {string} code */
export function languageName(code) {
  return Object.hasOwn(languages, code) ? languages[code] : code;
}

export function closeMenu() {
  document.querySelector(".menu")?.removeAttribute("open");
}
