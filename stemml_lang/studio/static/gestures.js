// Gestures go to the server, which answers with an edit of the markup and the view that it gives.
import { ask } from "./server.js";

const MARGIN = 0.05; // seconds
const STALE = { severity: "error", where: "", message: "the plot is not that of the markup as it now stands", hint: "mend any fault in the markup, and try again" };

export class Gestures {
  #wanted = null; // the gesture to preview next
  #isPreviewing = false;
  #turn = Promise.resolve();

  /** `document` gives the `request()`, is `fresh()` once its plot is up to date, and can `take` an edit. */
  constructor(document, plot, { onRefusal }) {
    Object.assign(this, { document, plot, onRefusal });
  }

  /** Draws what a gesture would do, or with null, stops. Those that come too quickly are skipped. */
  async preview(gesture, view = this.plot.view) {
    this.#wanted = gesture;
    if (!gesture) return this.plot.preview(null);
    if (this.#isPreviewing || !this.document.isShowing(view)) return;
    this.#isPreviewing = true;
    for (let tried = null; this.#wanted && this.#wanted !== tried; ) {
      tried = this.#wanted;
      const answer = await this.#ask({ ...tried, from: this.plot.frame.from - MARGIN, to: this.plot.frame.to + MARGIN });
      if (this.#wanted && answer.view) this.plot.preview(answer.view);
    }
    this.#isPreviewing = false;
  }

  /** A gesture that was aimed at a `view`, or a function that makes one of the latest. Says whether it was done. */
  make(gesture, view) {
    this.#wanted = null;
    return (this.#turn = this.#turn.catch(() => {}).then(async () => {
      await this.document.fresh();
      const [asked, needsPlot] = [this.document.request(), gesture.kind !== "choose"];
      if (needsPlot && !this.document.isShowing(view ?? this.plot.view)) return this.#refuse([STALE]);
      const answer = await this.#ask(typeof gesture === "function" ? gesture(this.plot.view) : gesture);
      if (!answer.view) return this.#refuse(answer.diagnostics);
      return this.document.take(asked, answer) || this.#refuse([STALE]);
    }));
  }

  done() {
    return this.#turn.catch(() => {});
  }

  #ask(gesture) {
    return ask("edit", { ...this.document.request(), gesture });
  }

  #refuse(diagnostics) {
    this.plot.preview(null);
    this.onRefusal(diagnostics);
    return false;
  }
}
