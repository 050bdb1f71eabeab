// What the editors hold, kept in step with its view. The markup is the only state that gestures have.
import { ask } from "./server.js";

export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export class Document {
  shown = null; // the request behind the plot, and its view
  before = null; // the same, for the version to compare with
  diagnostics = []; // of the latest view, even if it could not be drawn
  #refreshing = null;
  #isTaking = false;

  constructor(texts, { onView }) {
    Object.assign(this, { texts, editors: texts.editors, settings: texts.settings, onView });
  }

  request() {
    const { editors, settings: { tab, params, voice } } = this;
    return tab === "markup" ? { tab, markup: editors.markup.text } : { tab: "text", text: editors.text.text, rules: editors.rules.text, params: { ...params }, voice };
  }

  isCurrent(asked) {
    return same(asked, this.request());
  }

  /** Whether this is the view of what the editors hold now. */
  isShowing(view) {
    return this.shown?.view === view && this.isCurrent(this.shown.asked);
  }

  fresh() {
    return this.#refreshing;
  }

  /** One request at a time. What is typed meanwhile goes in the next. */
  refresh() {
    if (this.#isTaking) return null;
    return (this.#refreshing ??= (async () => {
      let asked, view;
      do {
        view = await ask("view", (asked = this.request()));
        await this.#findBefore(asked, view);
      } while (!this.isCurrent(asked));
      this.#refreshing = null;
      this.#show(asked, view);
    })());
  }

  /** An edit comes with its view, so none is asked for. False if the markup has changed meanwhile. */
  take(asked, { changes, view, diagnostics, remark }) {
    if (!this.isCurrent(asked)) return false;
    this.#isTaking = true;
    if (changes.length) this.editors.markup.edit(changes, { show: true });
    this.#isTaking = false;
    this.#show(this.request(), { ...view, diagnostics }, remark);
    return true;
  }

  keepAsBefore() {
    if (this.isShowing(this.shown?.view)) this.texts.before = { ...this.texts.before, [this.shown.asked.tab]: this.shown.asked };
  }

  /** The first version that can be drawn stands in for one that cannot. */
  async #findBefore(asked, view) {
    const wanted = this.texts.before[asked.tab] ?? asked;
    if (same(wanted, this.before?.asked) || !this.isCurrent(asked)) return;
    const earlier = same(wanted, asked) ? view : await ask("view", wanted);
    this.before = earlier.f0 ? { asked: wanted, view: earlier } : view.f0 ? { asked, view } : null;
    if (this.before && this.isCurrent(asked)) this.texts.before[asked.tab] = this.before.asked;
  }

  #show(asked, view, remark) {
    if (view.f0) this.shown = { asked, view };
    this.diagnostics = view.diagnostics;
    this.onView(view, remark);
  }
}
