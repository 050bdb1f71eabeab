// The Voice menu, the offer of a natural voice, and the download that either may need.
import { $, agree, html } from "./elements.js";
import { ask } from "./server.js";

const POLL = 250; // milliseconds
const LANGUAGES = new Intl.DisplayNames("en", { type: "language", languageDisplay: "standard" });

const isNatural = ({ description }) => description.includes("natural");

export class Voices {
  #all = new Map();
  #fetching = null;
  #shown = {};

  constructor({ onChoose, onFaults }) {
    Object.assign(this, { onChoose, onFaults });
    $("voice").onchange = () => this.#choose($("voice").value);
    $("natural").onclick = () => this.#choose(this.#offered(), { isAgreed: true });
    $("fetch-cancel").onclick = () => ask("fetch/cancel", { voice: this.#fetching });
    this.#load();
  }

  /** The voice in use, its language, and whether it can be changed at all. */
  show({ voice = "", lang = "en", isFixed } = this.#shown) {
    this.#shown = { voice, lang, isFixed };
    if (![...$("voice").options].some((one) => one.value === voice)) $("voice").append(new Option(voice));
    $("voice").value = voice;
    $("voicing").hidden = !!isFixed;
    const offer = !voice && !isFixed && !this.#fetching && this.#all.get(this.#offered());
    $("natural").hidden = !offer;
    if (offer) $("natural").textContent = offer.installed ? "Use the natural voice" : `Get the natural voice (${offer.megabytes} MB)`;
  }

  #offered() {
    const { lang } = this.#shown;
    const natural = [...this.#all].filter(([, one]) => isNatural(one) && one.language?.split("-")[0] === lang.split("-")[0]);
    return (natural.find(([, one]) => one.language === lang.toLowerCase()) ?? natural[0])?.[0];
  }

  async #load() {
    this.#all = new Map((await ask("voices")).voices ?? this.#all);
    const groups = Map.groupBy(this.#all, ([, { language }]) => (language ? languageName(language) : "Any language"));
    const option = ([name, { description, installed, megabytes }]) =>
      new Option(`${name}: ${description.replace(/^[^,]*, /, "")}${installed ? "" : ` (${megabytes} MB to download)`}`, name);
    $("voice").replaceChildren(new Option("default", ""), ...[...groups].map(([label, voices]) => html("optgroup", { label }, ...voices.map(option))));
    this.show();
  }

  async #choose(voice, { isAgreed } = {}) {
    const details = this.#all.get(voice);
    if (details && !details.installed) {
      this.show(); // The menu names the voice that is speaking.
      const question = `${voice} needs a download of ${details.megabytes} MB from Hugging Face, once. Its licence is ${details.licence}.`;
      if (this.#fetching) return this.onFaults([{ severity: "error", where: "", message: `${this.#fetching} is still being downloaded` }]);
      if (!(isAgreed || (await agree(question, "Download"))) || !(await this.#fetch(voice, details))) return;
    }
    this.onChoose(voice);
  }

  async #fetch(voice, { megabytes }) {
    this.#fetching = voice;
    this.show();
    let answer = { bytes: 0, is_running: true };
    for (let step = "start"; answer.is_running; step = "progress") {
      $("fetching").hidden = false;
      Object.assign($("fetched"), { max: megabytes, value: answer.bytes / 1e6 });
      $("fetch-news").textContent = `${voice}: ${Math.min(Math.round(answer.bytes / 1e6), megabytes)} of ${megabytes} MB`;
      if (step !== "start") await new Promise((resolve) => setTimeout(resolve, POLL));
      answer = await ask(`fetch/${step}`, { voice });
    }
    [this.#fetching, $("fetching").hidden] = [null, true];
    this.onFaults(answer.diagnostics);
    await this.#load();
    return this.#all.get(voice).installed;
  }
}

/** A plugin may give any code. */
function languageName(code) {
  try {
    return LANGUAGES.of(code);
  } catch {
    return code;
  }
}
