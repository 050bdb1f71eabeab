// Words, syllables, pauses and notes, with the edges that change their lengths.
import { LEAST_DETAIL } from "./draw-curves.js";
import { svg } from "./elements.js";
import { bisect, noteName, noteNumber } from "./scales.js";

export const LEAST_PAUSE = 0.02; // seconds

export function* wordsInView({ from, to }, words) {
  for (let index = bisect(words, from, (word) => word[1]); index < words.length && words[index][0] <= to; index++) yield index;
}

export function drawWords(parent, frame, view, { picked, current }) {
  const { x, lanes: { words: [top, bottom], syllables } } = frame;
  const shown = [...wordsInView(frame, view.words)];
  if (frame.perSecond < LEAST_DETAIL) {
    const d = shown.map((index) => `M${x(view.words[index][0]).toFixed(1)} ${top + 16}H${x(view.words[index][1]).toFixed(1)}`);
    return svg(parent, "path", { class: "grip", d: d.join("") });
  }
  const [blocks, labels, edges] = [svg(parent, "g"), svg(parent, "g"), svg(parent, "g")];
  let [grips, boxes] = ["", ""];
  const edge = (kind, index, time, [from, to], more) => {
    grips += `M${x(time).toFixed(1)} ${from + 0.32 * (to - from)}V${to - 0.32 * (to - from)}`;
    svg(edges, "rect", { class: "edge", x: x(time) - 4, y: from, width: 8, height: to - from, rx: 3, "data-kind": kind, "data-index": index, ...more });
  };
  const tabStop = shown.includes(current) ? current : shown[0];
  for (const index of shown) {
    const [start, end, text] = view.words[index];
    const isPicked = picked && picked[0] <= index && index <= picked[1];
    svg(blocks, "rect", {
      class: isPicked ? "word picked" : "word", x: x(start), y: top + 2, width: x(end) - x(start), height: bottom - top - 3, rx: 6,
      "data-kind": "word", "data-index": index, tabindex: index === tabStop ? 0 : -1, role: "button", "aria-haspopup": "dialog",
      "aria-label": `${text || "A held note"}, ${Math.round(1000 * (end - start))} ms`,
    });
    const isSaid = view.readings.some(([first, stop]) => first <= index && index < stop);
    label(labels, isSaid ? "label said" : "label", text, x(start), x(end), top + 21, 13);
    const pauseStart = view.words[index - 1]?.[1] ?? 0;
    if (start - pauseStart > LEAST_PAUSE && x(start) - x(pauseStart) > 8) {
      edge("pause", index, start, [top, bottom]);
      if (x(start) - x(pauseStart) > 52) label(labels, "pause", `${Math.round(1000 * (start - pauseStart))} ms`, x(pauseStart), x(start), top + 20, 11);
    }
    if (end > start) edge("word-end", index, end, [top, bottom]);
    if (frame.isSong || frame.perSecond < 3 * LEAST_DETAIL) continue;
    view.syllables[index].forEach(([from, to, phones], part) => {
      boxes += `M${x(from) + 1} ${syllables[0] + 2}H${x(to) - 1}v17H${x(from) + 1}z`;
      label(labels, "phones", phones, x(from), x(to), syllables[0] + 14, 11);
      const forKeys = index === current && view.syllables[index].length > 1 ? { tabindex: 0, role: "button", "aria-label": `End of syllable ${part + 1}` } : {};
      if (to > from) edge("syllable-end", index, to, syllables, { "data-part": part, ...forKeys });
    });
  }
  svg(blocks, "path", { class: "syllables", d: boxes });
  svg(labels, "path", { class: "grip", d: grips });
}

export function drawNotes(parent, frame, view) {
  const { x, y, lanes } = frame;
  const height = Math.max(7, y.pitch(100) - y.pitch(100 * 2 ** (1 / 12)));
  for (const index of wordsInView(frame, view.notes)) {
    const [start, end, hertz] = view.notes[index];
    const [top, width, lyric] = [y.pitch(hertz) - height / 2, x(end) - x(start), view.words[index][2]];
    if (top < lanes.pitch[0] - height / 2 || top > lanes.pitch[1] - height / 2) continue;
    svg(parent, "rect", {
      class: "note", x: x(start), y: top, width, height, rx: 3, "data-kind": "note", "data-index": index, tabindex: 0, role: "button",
      "aria-label": `${noteName(Math.round(noteNumber(hertz)))} ${lyric}. Move it with the arrow keys.`,
    });
    if (width < 14) continue;
    if (width > 6.5 * lyric.length) svg(parent, "text", { class: "lyric", x: x(start) + width / 2, y: top - 4, "data-kind": "word", "data-index": index }, lyric);
    svg(parent, "rect", { class: "edge", x: x(end) - 6, y: top, width: 8, height, rx: 2, "data-kind": "word-end", "data-index": index });
  }
}

/** Smaller if it must be, and then cut short. */
function label(parent, kind, text, left, right, y, size) {
  const letters = [...text];
  const ems = letters.reduce((sum, letter) => sum + (letter > "\u2e80" ? 1 : 0.56), 0);
  const fitted = Math.max(9, Math.min(size, (right - left - 4) / ems));
  const room = Math.floor((letters.length * (right - left)) / (ems * fitted));
  const shown = room >= letters.length ? text : room > 1 ? `${letters.slice(0, room - 1).join("")}…` : "";
  if (shown) svg(parent, "text", { class: kind, x: (left + right) / 2, y, style: fitted < size ? `font-size: ${Math.floor(fitted)}px` : "" }, shown);
}
