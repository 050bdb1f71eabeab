// What this window holds, kept with the server. Each window has its own drafts, and overwrites no other's.
import { ask } from "./server.js";

const HANDOVER = "stemml-studio";

export class Drafts {
  #unsent = new Map(); // by field
  #known = new Map(); // what each field held when it was last read or kept
  #isSending = false;
  #clock = 0;
  hasFailed = false;

  /** `all` has the newest first. */
  constructor(all, { onTrouble }) {
    // A window passes its name on only as it reloads, so that a duplicate of it gets another.
    const { window: name = crypto.randomUUID(), unsent = [] } = JSON.parse(sessionStorage.getItem(HANDOVER)) ?? {};
    sessionStorage.removeItem(HANDOVER);
    Object.assign(this, { window: name, all, onTrouble });
    for (const draft of unsent) this.#put(draft);
    addEventListener("pagehide", () => {
      const unsent = [...this.#unsent.values()];
      for (const draft of unsent) navigator.sendBeacon("api/keep", new Blob([JSON.stringify(draft)], { type: "application/json" }));
      sessionStorage.setItem(HANDOVER, JSON.stringify({ window: name }));
      sessionStorage.setItem(HANDOVER, JSON.stringify({ window: name, unsent })); // This may be too large.
    });
  }

  /** This window's own, or else the newest. */
  latest(field) {
    const drafts = this.all.filter((one) => one.field === field && !one.is_replaced);
    return drafts.find((one) => one.window === this.window) ?? drafts[0];
  }

  /** The first value that a field is given is what the page began with, which needs no keeping. */
  keep(field, value, { anyway = false } = {}) {
    const [old, now] = [this.#known.get(field), JSON.stringify(value)];
    this.#known.set(field, now);
    if (anyway || (old && old !== now)) this.#put({ ...value, window: this.window, field, time: this.#tick() });
  }

  /** For text that something else takes the place of. */
  setAside(field, text) {
    if (text?.trim() && !this.all.some((one) => one.is_replaced && one.field === field && one.text === text)) {
      this.#put({ text, window: crypto.randomUUID(), field, time: this.#tick(), is_replaced: true });
    }
  }

  async forgetOthers() {
    while (this.#isSending) await new Promise((resolve) => setTimeout(resolve, 50));
    this.all = this.all.filter((one) => one.window === this.window);
    return ask("forget", { window: this.window });
  }

  #tick() {
    return (this.#clock = Math.max(Date.now(), this.#clock + 1));
  }

  #put(draft) {
    this.all = [draft, ...this.all.filter((one) => one.window !== draft.window || one.field !== draft.field)];
    this.#unsent.set(draft.window + draft.field, draft);
    this.#send();
  }

  async #send() {
    if (this.#isSending) return;
    this.#isSending = true;
    let faults = null;
    while (this.#unsent.size && !faults) {
      const [[key, draft]] = this.#unsent;
      const answer = await ask("keep", draft);
      if (!answer.is_kept) faults = answer.diagnostics;
      else if (this.#unsent.get(key) === draft) this.#unsent.delete(key);
    }
    this.#isSending = false;
    if (this.hasFailed !== (this.hasFailed = !!faults)) this.onTrouble(faults ?? []);
  }
}
