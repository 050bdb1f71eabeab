// The foot of the page: faults, or else a line of news or advice.
import { $, html } from "./elements.js";

export const sentenceOf = ({ where, message, hint }) => `${where}${message}${hint ? ` — ${hint}` : ""}`;

export class Problems {
  #status = ""; // advice
  #news = ""; // of the version that is shown
  diagnostics = [];

  constructor(editors, { onGoTo }) {
    Object.assign(this, { editors, onGoTo });
  }

  show(diagnostics, status, news = "") {
    this.#news = news;
    [this.diagnostics, this.#status] = [diagnostics, diagnostics.length ? "" : status];
    for (const [tab, editor] of Object.entries(this.editors)) editor.showDiagnostics(diagnostics.filter((one) => one.editor === tab));
    const button = (one) => html("button", { className: one.severity, onclick: () => one.editor && this.onGoTo(one) }, sentenceOf(one));
    $("problems").replaceChildren(...diagnostics.map((one) => html("li", {}, button(one))));
    this.advise(null);
  }

  /** Beside those that are shown. */
  add(diagnostics) {
    const known = new Set(this.diagnostics.map(sentenceOf));
    const fresh = diagnostics.filter((one) => !known.has(sentenceOf(one)));
    if (fresh.length) this.show([...this.diagnostics, ...fresh], "", this.#news);
  }

  /** It stays beside any faults, until the next change. */
  tell(news) {
    this.#news = news ?? "";
    this.advise(null);
  }

  /** For as long as something is pointed at. It never changes the height of the foot. */
  advise(text) {
    $("status").textContent = (this.#news || this.#status) && (text ?? (this.#news || this.#status));
  }
}
