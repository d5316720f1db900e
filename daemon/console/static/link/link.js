// The live link to the daemon, and an honest account of how old its data is.

import { t } from "../page/words.js";
import { atLeader, findLeader, isAtHome, knowConsoles } from "./leader.js";
import { askForToken, call, subprotocols } from "./session.js";

// The daemon answers each question within about a second, and renews its status at least every five.
const STALE_S = 5;
const STALLED_S = 12;
const RECONNECT_AFTER_S = 10;
const LOOK_ELSEWHERE_S = 2.5;
const RETRY_MS = 1000;
// After drawing for longer than this, the page rests before it asks again, which leaves time for the operator's hands.
const SLOW_DRAWING_S = 0.05;

// The steady clock may stop while a device sleeps and the wall clock may be set back, so both are read.
export function stopwatch() {
  const [steady, wall] = [performance.now(), Date.now()];
  return () => Math.max(performance.now() - steady, Date.now() - wall) / 1000;
}

// A sleeping screen shows no alert, and stops the page that keeps a responder from going silent.
function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

export class Link {
  // `admit(session)` resolves to the stream's path, or to { refused: why } to ask for another token.
  constructor({ admit, onView, onTick }) {
    Object.assign(this, { admit, onView, onTick, health: null, connected: false, failed: false });
    setInterval(() => this.tick(), 500);
    document.addEventListener("visibilitychange", () => this.tick());
    document.addEventListener("visibilitychange", stayAwake);
    stayAwake();
    this.run();
  }

  // One of: connecting, lost, frozen, no-broker, not-ready, live.
  get state() {
    if (!this.connected) return this.failed ? "lost" : "connecting";
    if (this.sinceAsked() > STALE_S || this.health.age_s > STALLED_S) return "frozen";
    if (!this.health.broker) return "no-broker";
    return this.health.ready ? "live" : "not-ready";
  }

  get answering() {
    return !["connecting", "lost", "frozen"].includes(this.state);
  }

  // Real seconds since the daemon made the status on the screen.
  get age() {
    return this.health ? this.health.age_s + this.sinceHeard() : null;
  }

  tick() {
    if (this.hangUp && this.sinceQuestion() > RECONNECT_AFTER_S) this.hangUp();
    if (this.hangUp && this.sinceQuestion() > LOOK_ELSEWHERE_S) findLeader();
    if (this.hangUp && this.listeningTo !== atLeader("")) this.hangUp();
    this.onTick();
  }

  async run() {
    for (;;) {
      try {
        await this.listen(await this.signIn());
      } catch (error) {
        console.warn("link:", error);
      }
      Object.assign(this, { connected: false, failed: true });
      setTimeout(this.onTick);
      do await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      while (!(await findLeader()));
    }
  }

  async signIn() {
    for (;;) {
      const response = await call("api/session");
      if (response.status === 401) {
        await askForToken(t("That token was not accepted."));
        continue;
      }
      if (!response.ok) throw new Error(`the daemon answered ${response.status}`);
      const session = await response.json();
      // The daemon was upgraded, and these scripts may not understand it.
      if ((this.pages ??= session.pages) !== session.pages && isAtHome()) location.reload();
      knowConsoles(session.consoles);
      const admitted = await this.admit(session);
      if (!admitted.refused) return admitted;
      await askForToken(admitted.refused);
    }
  }

  listen(path) {
    return new Promise((resolve) => {
      this.listeningTo = atLeader("");
      const socket = new WebSocket(atLeader(path).replace(/^http/, "ws"), subprotocols());
      const ask = () => {
        this.sinceQuestion = stopwatch();
        socket.send("next");
      };
      this.sinceQuestion = stopwatch();
      this.hangUp = socket.onclose = () => {
        this.hangUp = socket.onclose = socket.onmessage = null;
        socket.close();
        resolve();
      };
      socket.onopen = ask;
      socket.onmessage = ({ data }) => {
        const busy = stopwatch();
        const { health, view } = JSON.parse(data);
        // The daemon has reloaded its building. Signing in again fetches the new floor plan.
        if (this.connected && health.building !== this.health.building) return this.hangUp();
        if (this.connected && health.consoles !== this.health.consoles) return this.hangUp();
        if (view) this.onView(view);
        Object.assign(this, { health, connected: true, sinceAsked: this.sinceQuestion, sinceHeard: stopwatch() });
        this.onTick();
        // Not reached if drawing failed, so a page that cannot draw goes stale rather than looking live.
        if (busy() < SLOW_DRAWING_S || document.hidden) ask();
        else setTimeout(() => socket.onmessage && ask(), Math.min(RETRY_MS, 3000 * busy()));
      };
    });
  }
}
