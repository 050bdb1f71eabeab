// The panel that opens on a word: its accent, its timing and how it is said.
import { $, arrowsChooseTabs, html } from "./elements.js";
import { shapeButton } from "./palette.js";
import { clamp } from "./scales.js";

const SYMBOLS = "ˈˌːəɚɜɪʊɛæʌɑɒɔøyθðʃʒŋɹɾʔ";
const TITLES = { accents: "Accents", tobi: "ToBI", embellishments: "Embellishments", own: "Your shapes", timing: "Timing", saying: "Pronunciation" };

export class WordPanel {
  #element = $("word-panel");
  #page = "accents";
  #filled = new Map(); // what each field held before the user typed in it

  constructor(plot, gestures, libraries, { onPlay }) {
    Object.assign(this, { plot, gestures, libraries });
    const clicks = {
      "word-close": () => this.close({ refocus: true }),
      "word-play": onPlay,
      question: () => this.#make({ kind: "question" }),
      flat: () => this.#make({ kind: "clear", flat: true }),
      "as-styled": () => this.#make({ kind: "clear" }),
      "say-usual": () => this.#make({ kind: "pronounce" }),
    };
    for (const [id, action] of Object.entries(clicks)) $(id).onclick = action;
    for (const way of ["as", "ipa"]) $(`say-${way}`).onsubmit = (event) => (event.preventDefault(), this.apply());
    $("timing-page").onchange = () => this.apply();
    this.#element.addEventListener("keydown", (event) => {
      if (event.key === "Tab") this.#holdFocus(event);
      if (event.key === " " && event.target === this.#element) (event.preventDefault(), onPlay());
    });
    const field = $("say-ipa").text;
    const type = (symbol) => (field.setRangeText(symbol, field.selectionStart, field.selectionEnd, "end"), field.focus());
    $("symbols").append(...[...SYMBOLS].map((symbol) => html("button", { onclick: () => type(symbol), tabIndex: -1 }, symbol)));
    arrowsChooseTabs($("word-tabs"));
    document.addEventListener("keydown", ({ key }) => key === "Escape" && (this.dropTyping(), this.close({ refocus: true })), true);
    $("source").addEventListener("pointerdown", () => this.close());
  }

  get isOpen() {
    return !this.#element.hidden;
  }

  open(word, { extend = false, withKeys = false } = {}) {
    const { plot } = this;
    this.apply();
    const other = extend && plot.picked ? plot.picked[+(word < plot.picked[0])] : word;
    plot.current = word;
    plot.pick([Math.min(word, other), Math.max(word, other)]);
    this.#element.hidden = false;
    this.update();
    (withKeys ? $("word-tabs").querySelector("[aria-selected=true]") : this.#element).focus({ preventScroll: true });
  }

  /** Whatever was typed in a field. */
  apply() {
    for (const field of this.#typed()) {
      const { name, value, form, validity } = field;
      if (validity.valueMissing || validity.rangeUnderflow) {
        this.complain(`That must be a number, from ${field.min} ms up.`);
        continue;
      }
      this.#filled.set(field, value);
      if (name === "text") this.#make({ kind: "pronounce", [form.id.replace("say-", "")]: value });
      else this.#make({ kind: name === "length" ? "resize" : "pause", after: name === "after", seconds: value / 1000 });
    }
  }

  /** Says whether anything was typed and not yet applied. */
  dropTyping() {
    const typed = this.#typed();
    for (const field of typed) field.value = this.#filled.get(field);
    return typed.length > 0;
  }

  close({ refocus = false } = {}) {
    if (!this.isOpen) return;
    this.apply();
    this.#filled.clear();
    this.#element.hidden = true;
    this.gestures.preview(null);
    this.plot.pick(null);
    if (refocus) this.plot.find({ kind: "word", index: this.plot.current })?.focus();
  }

  complain(text) {
    $("word-problem").textContent = text;
    this.#place();
  }

  /** Shows the words as they are in the plot's view. */
  update() {
    const { view, picked } = this.plot;
    if (!picked) this.close();
    if (!this.isOpen) return;
    const isOne = picked[0] === picked[1];
    const pages = [
      ...(view.notes.length ? ["embellishments"] : ["accents", "tobi"]),
      view.shapes.length && "own", isOne && "timing", isOne && !view.recorded && "saying",
    ].filter(Boolean);
    if (!pages.includes(this.#page)) this.#page = pages[0];
    $("word-name").textContent = view.words.slice(picked[0], picked[1] + 1).map((word) => word[2]).join(" ") || "Note";
    if (pages.join() !== [...$("word-tabs").children].map((tab) => tab.name).join()) {
      const tab = (name) => html("button", { name, role: "tab", onclick: () => (this.apply(), (this.#page = name), this.update()) }, TITLES[name]);
      $("word-tabs").replaceChildren(...pages.map(tab));
    }
    for (const tab of $("word-tabs").children) Object.assign(tab, { ariaSelected: tab.name === this.#page, tabIndex: tab.name === this.#page ? 0 : -1 });
    const page = ["timing", "saying"].includes(this.#page) ? this.#page : "palette";
    for (const name of ["palette", "timing", "saying"]) $(`${name}-page`).hidden = name !== page;
    if (page === "palette") this.#fillPalette(view, picked);
    else this.#fillFields(view, picked[0]);
    this.complain("");
  }

  #typed() {
    return [...this.#filled].filter(([field, value]) => field.value !== value).map(([field]) => field);
  }

  #holdFocus(event) {
    const stops = [...this.#element.querySelectorAll("button, input")].filter((one) => one.tabIndex >= 0 && !one.disabled && one.offsetParent);
    const [from, to] = event.shiftKey ? [stops[0], stops.at(-1)] : [stops.at(-1), stops[0]];
    if (event.target === from || event.target === this.#element) (event.preventDefault(), to.focus());
  }

  /** Under the words and beside the editor, so that the pitch and the markup stay in sight. */
  #place() {
    this.#element.style.top = `${clamp($("stage").getBoundingClientRect().bottom + 2, 8, innerHeight - this.#element.offsetHeight - 6)}px`;
  }

  #fillPalette(view, [first, last]) {
    const library = this.#page === "own" ? "" : this.#page;
    const inUse = view.accents.filter(([from, stop]) => from === first && stop === last + 1).map((one) => one[2]);
    const focused = [...$("palette").children].indexOf(document.activeElement);
    $("palette").replaceChildren(...(this.libraries[library] ?? view.shapes).map((shape) => {
      const gesture = this.#on({ kind: "accent", library, shape: shape.name });
      const isShadowed = library && view.shapes.some((own) => own.name === shape.name);
      const button = shapeButton(shape, { isInUse: inUse.includes(shape.name) && !isShadowed });
      button.onpointerenter = () => this.gestures.preview(gesture);
      button.onpointerleave = () => this.gestures.preview(null);
      button.onclick = () => this.gestures.make(gesture);
      return button;
    }));
    $("palette").children[focused]?.focus();
    $("question").hidden = view.notes.length > 0;
    $("as-styled").hidden = !view.root.style;
  }

  #fillFields(view, word) {
    const [start, end] = view.words[word];
    const seconds = { length: end - start, before: start - (view.words[word - 1]?.[1] ?? 0), after: (view.words[word + 1]?.[0] ?? view.duration) - end };
    const typed = this.#typed();
    const fill = (field, value) => typed.includes(field) && field === document.activeElement || this.#filled.set(field, (field.value = String(value)));
    for (const [name, value] of Object.entries(seconds)) fill($("timing-page").elements.namedItem(name), Math.round(1000 * value));
    const reading = view.readings.find(([first, stop]) => first <= word && word < stop)?.[2];
    fill($("say-as").text, reading?.as ?? "");
    fill($("say-ipa").text, reading?.ipa ?? (view.notes.length ? "" : view.syllables[word].map((one) => one[2]).join("")));
    $("say-usual").disabled = !reading;
  }

  #on(gesture) {
    return { ...gesture, word: this.plot.picked[0], last: this.plot.picked[1] };
  }

  #make(gesture) {
    if (this.plot.picked) this.gestures.make(this.#on(gesture));
  }
}
