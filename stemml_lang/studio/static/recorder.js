// The dialog for saying the words, and for what is to become of the take.
import { $ } from "./elements.js";
import { tooLarge } from "./drops.js";
import { record } from "./microphone.js";
import { sentenceOf } from "./problems.js";
import { ask, form } from "./server.js";

const TROUBLES = {
  NotAllowedError: "The microphone is not allowed here. Allow it in the address bar, or use a file.",
  NotFoundError: "There is no microphone. Plug one in, or use a file.",
  EncodingError: "Nothing was recorded. Try again, for a little longer.",
};

export class Recorder {
  #recording = null;
  #take = null;
  #using = null; // calls off the use that the take is being put to
  #isSending = false;
  #words = ""; // the document's, if a voice can follow a take of them

  /** Each of the two is given the take and a signal that cancels it, and answers with the diagnostics of a failure. */
  constructor({ onSource, onModel }) {
    $("take").onclick = () => (this.#recording ? this.#recording.stop() : this.#start());
    $("choose-take").onclick = () => $("take-file").click();
    $("take-file").onchange = ({ target }) => (target.files[0] && this.takeFile(target.files[0]), (target.value = ""));
    $("use-source").onclick = () => this.#use("Finding the words in the recording…", (signal) => onSource(this.#take, $("prompt").value.trim(), signal));
    $("use-model").onclick = () => this.#use("Following the recording…", (signal) => onModel(this.#take, signal));
    $("prompt").oninput = () => this.#show();
    $("recorder-close").onclick = () => (this.#using?.abort(), $("recorder").close());
    $("recorder").oncancel = () => this.#using?.abort();
    $("recorder").onclose = () => (this.#recording?.stop(), $("take-sound").pause());
  }

  get isUnkept() {
    return !!this.#recording || this.#isSending;
  }

  /** The last take is still there, even after a restart. */
  async open(words) {
    if (words !== this.#words) $("prompt").value = this.#words = words;
    this.#show();
    $("recorder").showModal();
    $("take").focus();
    const kept = !this.#take && (await fetch("api/take").then((answer) => answer.ok && answer.blob(), () => null));
    if (kept?.size && !this.#take) this.#hold(new File([kept], "take.wav", { type: "audio/wav" }));
  }

  /** A file is on the user's disk already, so the take that was spoken stays kept. */
  takeFile(file) {
    if (this.#recording || this.#using) return;
    if (!file) this.#say("That is not a recording.", true);
    else if (tooLarge([file])) this.#say(sentenceOf(tooLarge([file])[0]), true);
    else this.#hold(file);
  }

  async #start() {
    $("take-sound").pause();
    try {
      $("take").disabled = true;
      this.#recording = await record((peak) => ($("level").value = Math.sqrt(peak)));
      if (!$("recorder").open) this.#recording.stop();
      this.#show();
      const file = await this.#recording.file;
      [this.#recording, this.#isSending] = [null, true];
      if (!$("recorder").open && this.#take) return void (this.#isSending = false); // It was cancelled, and replaces nothing.
      this.#hold(file);
      const answer = await ask("keep-take", form({ take: file }));
      this.#isSending = !answer.is_kept;
      if (!answer.is_kept) this.#say(`This take will not outlast the page: ${sentenceOf(answer.diagnostics[0])}`, true);
    } catch (error) {
      this.#recording = null;
      this.#show();
      this.#say(TROUBLES[error.name] ?? `The microphone cannot be used: ${error.message}`, true);
    }
  }

  #hold(take) {
    this.#take = take;
    URL.revokeObjectURL($("take-sound").src);
    if (take) $("take-sound").src = URL.createObjectURL(take);
    this.#show();
  }

  #show() {
    const [take, canFollow] = [!this.#recording && this.#take, this.#words && $("prompt").value.trim() === this.#words];
    Object.assign($("take"), { textContent: this.#recording ? "Stop" : take ? "Again" : "Start", disabled: !!this.#using });
    Object.assign($("level"), { hidden: !!take, value: 0 });
    $("take-sound").hidden = !take;
    $("choose-take").disabled = !!(this.#recording || this.#using);
    $("use-source").disabled = !take || !!this.#using;
    $("use-model").disabled = !take || !canFollow || !!this.#using;
    const choice = canFollow ? "Either choice can be undone." : "A voice can follow only the markup's own spoken words.";
    this.#say(this.#recording ? "Recording. Press Stop when you have said it." : take ? `${choice} Again replaces this take.` : "Press Start, and say the words.");
  }

  async #use(doing, action) {
    const { signal } = (this.#using = new AbortController());
    this.#show();
    this.#say(doing);
    const faults = await action(signal);
    this.#using = null;
    this.#show();
    if (faults?.length) this.#say(faults.map(sentenceOf).join(" "), true);
    else if (!signal.aborted) $("recorder").close();
  }

  #say(text, isError = false) {
    Object.assign($("recorder-status"), { textContent: text, className: isError ? "error" : "" });
  }
}
