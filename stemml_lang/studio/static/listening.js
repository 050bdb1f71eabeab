// Play and stop, before and after, and the picture of the sound. What plays is always what is drawn.
import { $ } from "./elements.js";
import { Player } from "./player.js";
import { Sounds } from "./sounds.js";

export class Listening {
  #sounds = new Sounds();
  #awaited = null; // the press of Play that is waiting for its sound
  #parked = null; // where the playhead goes back to

  /** `settled` waits for the edits that are under way. */
  constructor(document, plot, { settled, onDiagnostics, onBefore }) {
    Object.assign(this, { document, plot, settled, onDiagnostics, onBefore });
    this.player = new Player((time) => {
      plot.movePlayhead(time ?? this.#parked, { follow: time !== null });
      if (time === null) this.#compare(null);
      this.#label();
    });
    // The earlier version is only to look at, so the first touch puts it away.
    const putAway = (event) => plot.compared && (event.stopPropagation(), event.preventDefault(), this.stop());
    for (const kind of ["pointerdown", "keydown"]) $("stage").addEventListener(kind, putAway, true);
  }

  /** The editors have changed, and the plot is about to. */
  outdate() {
    if (this.player.playing || this.#awaited?.asked) this.stop();
    this.plot.picture.isStale = true;
    this.plot.redraw();
  }

  /** The plot has changed. */
  update() {
    this.#sounds.soon(async () => {
      if (this.#awaited || this.plot.compared || !this.document.isShowing(this.plot.view)) return;
      await this.#fetch(this.document.request());
    });
  }

  forget() {
    this.stop();
    this.#sounds.forget();
  }

  toggle() {
    if (this.player.playing || this.#awaited) this.stop();
    else this.play();
  }

  stop() {
    this.#awaited = null;
    this.player.stop();
    this.#compare(null);
    this.#label();
  }

  /** The selection, or else from the playhead on. The `earlier` version is drawn for as long as it plays. */
  async play({ earlier = false } = {}) {
    this.stop();
    this.player.wake();
    const press = (this.#awaited = {});
    this.#label();
    await this.settled();
    if (press !== this.#awaited) return;
    const { plot, document } = this;
    const version = earlier ? document.before : document.isShowing(plot.view) && document.shown;
    if (!version) return this.stop(); // Its faults are shown.
    press.asked = version.asked;
    this.#compare(earlier ? version.view : null);
    let answer;
    do answer = await this.#fetch(version.asked);
    while (answer.is_stale && press === this.#awaited);
    if (press !== this.#awaited) return;
    if (!answer.sound) return (this.stop(), this.onDiagnostics(answer.diagnostics));
    [this.#awaited, this.#parked, plot.picture.sound] = [null, plot.playhead, answer.sound];
    plot.redraw();
    this.player.play(answer.sound, ...(plot.selection ?? [plot.playhead ?? 0]).map((time) => plot.asDrawn(time)));
    this.#label();
  }

  #compare(view) {
    if (view === this.plot.compared) return;
    [$("before").ariaPressed, $("after").ariaPressed, this.plot.picture.sound] = [!!view, !view, null];
    this.plot.compare(view);
    this.onBefore(!!view);
    if (!view) this.update();
  }

  async #fetch(asked) {
    const answer = await this.#sounds.of(asked);
    if (!answer.is_stale && !this.plot.compared && this.document.isCurrent(asked)) {
      if (answer.sound) this.plot.picture.sound = answer.sound;
      this.plot.redraw();
      this.onDiagnostics(answer.diagnostics);
    }
    return answer;
  }

  #label() {
    const text = this.#awaited ? "Wait…" : this.player.playing ? "Stop" : "Play";
    if ($("play").textContent !== text) $("play").textContent = text;
  }
}
