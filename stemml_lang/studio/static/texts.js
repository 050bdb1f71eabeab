// What the three editors hold: where it starts from, how it is replaced, and that all of it is kept.
import { Editor, markupLanguage, rulesLanguage } from "./editors.js";
import { $, html } from "./elements.js";

const FIRST_TEXT = "This nation will *rise* up, and live out the true meaning of its creed.";
const RULES = "rules of ";
const LISTED = 100; // drafts

export class Texts {
  #pasts = new Map(); // the `origin` that each replaced markup had, for when Undo brings it back
  #listed = [];

  /** `before` has the requests that Before plays, for the markup and for the text. */
  constructor(start, drafts, { onChange, onCursor }) {
    const { file, styles, examples } = start;
    Object.assign(this, { file, drafts, styles, examples });
    // An earlier release kept its drafts in the browser.
    const earlier = JSON.parse(localStorage.getItem(`stemml-studio:${file?.path ?? ""}`)) ?? {};
    for (const [field, text] of [["markup", earlier.markup], ["text", earlier.text], [RULES + earlier.style, earlier.rules]]) this.setAside(field, text);
    localStorage.removeItem(`stemml-studio:${file?.path ?? ""}`);
    const [markup, settings] = [drafts.latest("markup"), drafts.latest("settings")];
    const isOwn = markup?.window === drafts.window;
    this.isRestored = typeof markup?.text === "string" && markup.text !== file?.text && !isOwn;
    const kept = typeof markup?.text === "string" || isOwn ? markup : {};
    this.settings = { tab: "markup", style: "neutral", params: {}, voice: "", ...settings?.settings };
    if (settings?.window !== drafts.window && typeof file?.text === "string") this.settings.tab = "markup";
    // Unsaved markup keeps the version that it was based on, so that a change on disk is noticed.
    this.version = typeof kept.text === "string" ? kept.version : file?.version;
    this.isAnother = !!kept.is_another; // than the file's document
    const text = kept.text ?? file?.text ?? examples.hello;
    this.before = { markup: kept.before ?? { tab: "markup", markup: file?.text ?? text }, text: settings?.before };
    this.rules = { ...styles };
    for (const { field } of drafts.all) if (field.startsWith(RULES) && drafts.latest(field)?.text) this.rules[field.slice(RULES.length)] = drafts.latest(field).text;
    if (!(this.settings.style in this.rules)) this.settings.style = "neutral";
    const onMarkup = (isUndone) => (isUndone && Object.assign(this, this.#pasts.get(this.editors.markup.text)), onChange());
    this.editors = {
      markup: new Editor($("markup"), text, markupLanguage(start.tags), { onChange: onMarkup, onCursor }),
      text: new Editor($("text"), drafts.latest("text")?.text ?? FIRST_TEXT, [], { onChange }),
      rules: new Editor($("rules"), this.rules[this.settings.style], rulesLanguage(start.facts), { onChange }),
    };
  }

  get isSaved() {
    return this.editors.markup.text === this.file?.text;
  }

  keep(how) {
    const { drafts, editors, settings, rules, styles } = this;
    rules[settings.style] = editors.rules.text;
    drafts.keep("markup", { text: this.isSaved ? null : editors.markup.text, version: this.version, is_another: this.isAnother, before: this.before.markup }, how);
    drafts.keep("text", { text: editors.text.text }, how);
    for (const [name, text] of Object.entries(rules)) drafts.keep(RULES + name, { text: text === styles[name] ? null : text }, how);
    drafts.keep("settings", { settings: structuredClone(settings), before: this.before.text }, how);
    $("file").textContent = `${this.file?.name ?? ""}${this.file && !this.isSaved ? " (unsaved)" : ""}${drafts.hasFailed ? " (no draft is being kept)" : ""}`;
    $("restore").hidden = settings.tab !== "rules" || (styles[settings.style] ?? editors.rules.text) === editors.rules.text;
    const label = (name) => (name in styles && rules[name] !== styles[name] ? `${name} (edited)` : name);
    const labels = Object.keys(rules).map(label);
    if (labels.join() !== [...$("style").options].map((one) => one.text).join()) $("style").replaceChildren(...Object.keys(rules).map((name) => new Option(label(name), name)));
    $("style").value = settings.style;
  }

  /** What goes is listed under Drafts. With `isAnother`, the markup is no longer an edit of what was there. */
  replace(tab, text, { isAnother } = {}) {
    const editor = this.editors[tab];
    this.setAside(tab === "rules" ? RULES + this.settings.style : tab, editor.text);
    if (isAnother !== undefined) {
      this.#pasts.set(editor.text, { isAnother: this.isAnother, before: this.before });
      Object.assign(this, { isAnother, before: { ...this.before, markup: { tab, markup: text } } });
      this.#pasts.set(text, { isAnother, before: this.before });
    }
    editor.replace(text);
  }

  setAside(field, text) {
    if (![FIRST_TEXT, ...Object.values(this.examples), ...Object.values(this.styles)].includes(text)) this.drafts.setAside(field, text);
  }

  /** Each style has its own text and its own history. With `text`, that takes the place of its rules. */
  chooseStyle(name, text) {
    const old = this.settings.style;
    if (!(name in this.rules)) this.drafts.keep(RULES + name, {});
    Object.assign(this.settings, { style: name, params: {} });
    this.editors.rules.turnTo(old, name, this.rules[name] ?? "");
    if (text !== undefined) this.replace("rules", text);
  }

  /** The menu of all that is kept and is in no editor now. */
  listDrafts() {
    const seen = new Set([...Object.values(this.editors).map((one) => one.text), ...Object.values(this.rules)]);
    this.#listed = this.drafts.all.filter(({ text }) => text && !seen.has(text) && seen.add(text)).slice(0, LISTED);
    const options = this.#listed.map(({ field, text, time }, index) => {
      const words = field.startsWith(RULES) ? "" : `: ${text.replace(/<!--.*?-->|<[^>]*>/gs, "").replace(/\s+/g, " ").trim().slice(0, 50) || (/audio="([^"]*)/.exec(text)?.[1] ?? "no words")}`;
      return new Option(`${new Date(time).toLocaleString([], { dateStyle: "short", timeStyle: "short" })}, ${field}${words}`, index);
    });
    $("drafts").replaceChildren(new Option("Drafts…", ""), ...options, html("hr"), new Option("Delete these…", "delete"));
    $("drafts").hidden = !options.length;
  }

  /** Says which tab it went to. */
  openDraft(index) {
    const { field, text } = this.#listed[index];
    if (field.startsWith(RULES)) return (this.chooseStyle(field.slice(RULES.length), text), "rules");
    this.replace(field, text, field === "markup" ? { isAnother: text !== this.file?.text } : {});
    return field;
  }
}
