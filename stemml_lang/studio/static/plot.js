// The live plot. Users' text enters it only through textContent.

const MARGIN = { left: 48, right: 16, top: 24, words: 26, axis: 20 };
const LEAST_PIXELS_A_SECOND = 110;
const NUDGES = { ArrowUp: [0, -4], ArrowDown: [0, 4], ArrowLeft: [-4, 0], ArrowRight: [4, 0] };

function linear([from, to], [start, end]) {
  const scale = (value) => start + ((value - from) / (to - from)) * (end - start);
  scale.invert = (pixel) => from + ((pixel - start) / (end - start)) * (to - from);
  scale.ticks = (spacing) => {
    const least = ((to - from) * spacing) / Math.abs(end - start);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, n) => +((first + n) * step).toFixed(3));
  };
  return scale;
}

function extent(lists, leastSpan) {
  const values = lists.flat();
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const half = 0.58 * Math.max(high - low, leastSpan);
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

export class Plot {
  constructor(svg, { onChoose, onDrag }) {
    Object.assign(this, { svg, onChoose, onDrag, tagged: [] });
    new ResizeObserver(() => this.view && this.draw(this.view, this.earlier)).observe(svg.parentElement);
  }

  draw(view, earlier) {
    const focused = [...this.svg.querySelectorAll(".handle")].indexOf(document.activeElement);
    Object.assign(this, { view, earlier, tagged: [] });
    this.svg.replaceChildren();
    this.#layOut();
    this.#drawFrame();
    const { pitch, loudness } = this.y;
    for (const [start, end, hertz] of view.notes) this.#line("note", [start, end], [hertz, hertz], pitch);
    if (view.recorded) {
      const dots = view.recorded[0].map((time, n) => `M${this.x(time)} ${pitch(view.recorded[1][n])}h0`);
      this.#add("path", { class: "recorded", d: dots.join("") });
    }
    if (earlier) this.#line("earlier", earlier.time, earlier.f0, pitch);
    if (!view.notes.length) this.#line("phrase", view.time, view.phrase, pitch);
    for (const { channel, time, value, tag } of view.templates) {
      const line = this.#line("template", time, value, this.y[channel]);
      line.addEventListener("click", () => this.onChoose(tag));
      this.tagged.push([tag, line]);
    }
    this.#line("pitch", view.time, view.f0, pitch);
    this.#line("gain", view.time, view.gain, loudness);
    view.handles.forEach((handle, index) => this.#drawHandle(handle, index));
    this.cursor = this.#add("path", { class: "cursor" });
    this.svg.querySelectorAll(".handle")[focused]?.focus({ preventScroll: true });
  }

  tagAt(offset) {
    return this.tagged.map(([tag]) => tag).find((tag) => tag && tag[0] <= offset && offset < tag[1]);
  }

  highlight(chosen) {
    for (const [tag, shape] of this.tagged) shape.classList.toggle("chosen", !!chosen && tag?.[0] === chosen[0]);
  }

  showCursor(time) {
    this.cursor?.setAttribute("d", time === null ? "" : `M${this.x(time)} ${MARGIN.top}V${this.bottom}`);
    const scroller = this.svg.parentElement;
    const seen = time === null ? 0 : this.x(time) - scroller.scrollLeft;
    if (seen < 0 || seen > scroller.clientWidth - 20) scroller.scrollLeft = this.x(time) - MARGIN.left;
  }

  #layOut() {
    const { view, svg } = this;
    const { clientWidth, clientHeight: height } = svg.parentElement;
    const width = Math.max(clientWidth, view.duration * LEAST_PIXELS_A_SECOND);
    svg.setAttribute("width", width);
    svg.setAttribute("height", height);
    this.bottom = height - MARGIN.axis - (view.words.length ? MARGIN.words : 0) - 6;
    const split = MARGIN.top + 0.74 * (this.bottom - MARGIN.top);
    const of = (channel) => [...view.templates, ...view.handles].filter((one) => one.channel === channel).map((one) => one.value);
    const pitches = [view.f0, view.phrase, view.recorded?.[1] ?? [], this.earlier?.f0 ?? [], ...of("pitch")];
    this.x = linear([0, view.duration], [MARGIN.left, width - MARGIN.right]);
    this.y = {
      pitch: linear(extent(pitches, 50), [split - 8, MARGIN.top]),
      loudness: linear(extent([view.gain, ...of("loudness")], 8), [this.bottom, split + 10]),
    };
    this.captions = { pitch: ["Hz", MARGIN.top - 8], loudness: ["dB", split + 6] };
  }

  #drawFrame() {
    const { view, x, bottom } = this;
    for (const [channel, scale] of Object.entries(this.y)) {
      for (const tick of scale.ticks(channel === "pitch" ? 28 : 20)) {
        this.#line("grid", [0, view.duration], [tick, tick], scale);
        this.#add("text", { class: "tick", x: MARGIN.left - 8, y: scale(tick) + 4 }, tick);
      }
      this.#add("text", { x: 6, y: this.captions[channel][1] }, this.captions[channel][0]);
    }
    for (const tick of x.ticks(60)) {
      this.#add("text", { x: x(tick) - 6, y: this.svg.getAttribute("height") - 6 }, `${tick} s`);
    }
    for (const time of view.boundaries) this.#add("path", { class: "boundary", d: `M${x(time)} ${MARGIN.top}V${bottom}` });
    for (const [start, end] of view.words) {
      this.#add("rect", { class: "word", x: x(start), y: bottom + 6, width: x(end) - x(start), height: MARGIN.words, rx: 5 });
    }
    for (const [start, end, text] of view.words) {
      const size = Math.max(9, Math.min(13, (1.8 * (x(end) - x(start))) / text.length));
      this.#add("text", { class: "label", x: x((start + end) / 2), y: bottom + 23 }, text.slice(0, 24)).style.fontSize = `${size}px`;
    }
  }

  #drawHandle({ channel, time, value, tag, is_step: isStep }, index) {
    const [scale, unit] = [this.y[channel], this.captions[channel][0]];
    const [x, y] = [this.x(time), scale(value)];
    const label = `${isStep ? "Step" : "Point"} at ${time.toFixed(2)} s, ${value.toFixed(0)} ${unit}`;
    const dot = this.#add("circle", {
      class: isStep ? "handle step" : "handle", cx: x, cy: y, r: 5, tabindex: 0, role: "button",
      "aria-label": `${label}. Move it with the arrow keys.`,
    });
    this.tagged.push([tag, dot]);
    const finish = (dx, dy) => this.onDrag(index, dx ? this.x.invert(x + dx) : time, scale.invert(y + dy));
    dot.addEventListener("focus", () => this.onChoose(tag));
    dot.addEventListener("keydown", (event) => {
      if (!(event.key in NUDGES)) return;
      event.preventDefault();
      finish(...NUDGES[event.key]);
    });
    dot.addEventListener("pointerdown", (down) => {
      // A slight sideways slip is not meant as a change of time.
      const moved = ({ clientX, clientY }) => [Math.abs(clientX - down.clientX) > 4 ? clientX - down.clientX : 0, clientY - down.clientY];
      dot.setPointerCapture(down.pointerId);
      dot.onpointermove = (event) => dot.setAttribute("transform", `translate(${moved(event)})`);
      dot.onpointerup = (event) => {
        dot.onpointermove = dot.onpointerup = null;
        if (moved(event).some(Boolean)) finish(...moved(event));
      };
    });
  }

  #line(kind, times, values, scale) {
    const points = times.map((time, n) => `${this.x(time).toFixed(1)} ${scale(values[n]).toFixed(1)}`);
    return this.#add("path", { class: kind, d: `M${points.join("L")}` });
  }

  #add(name, attributes, text = "") {
    const shape = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, value);
    shape.textContent = text;
    return this.svg.appendChild(shape);
  }
}
