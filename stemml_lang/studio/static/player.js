// Plays a sound, and says where it has got to: a time, or null once it stops.

export class Player {
  #audio = new Audio();

  constructor(onTime) {
    const follow = () => {
      onTime(this.playing ? this.#audio.currentTime : null);
      if (this.playing) requestAnimationFrame(follow);
    };
    this.#audio.addEventListener("play", follow);
  }

  get playing() {
    return !this.#audio.paused;
  }

  async play(blob) {
    URL.revokeObjectURL(this.#audio.src);
    this.#audio.src = URL.createObjectURL(blob);
    await this.#audio.play().catch(() => {}); // It was stopped, or replaced, before it began.
  }

  stop() {
    this.#audio.pause();
  }
}
