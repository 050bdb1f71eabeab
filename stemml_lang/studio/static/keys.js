// The keys, in the plot. They do all that the pointer does.
import { DRAGS, advice, peakOf } from "./dragging.js";
import { $ } from "./elements.js";
import { itemOf } from "./plot.js";
import { bisect, clamp, valueAt } from "./scales.js";

const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };
const NUDGE = 4; // pixels
const STEP = 0.02; // seconds

export function zoom(plot, factor) {
  const { viewport, selection, playhead, view } = plot;
  if (!view) return;
  const about = selection ? (selection[0] + selection[1]) / 2 : playhead;
  const isShown = about !== null && viewport.start <= about && about <= viewport.start + viewport.span;
  const margin = selection && 0.1 * (selection[1] - selection[0]);
  if (factor) viewport.zoom(factor, isShown ? about : undefined);
  else if (selection) viewport.zoomTo(selection[0] - margin, selection[1] + margin);
  else viewport.zoomTo(0, Infinity);
  plot.draw();
}

export function followKeys(plot, { gestures, onWord, onTag, onAdvice, onPlay }) {
  const { element, viewport } = plot;
  const scroll = (start) => (viewport.show(start), plot.draw());
  const everywhere = (event) => event.shiftKey || $("everywhere").checked;

  /** Worked out when its turn comes, so that quick presses add up. */
  const nudge = (item, dx, dy, more) => gestures.make((view) => ({ ...DRAGS[item.kind](plot.frame, view, item, dx, dy)[0], ...more }));

  function goToWord(index) {
    plot.current = clamp(index, 0, plot.view.words.length - 1);
    viewport.reveal(...plot.view.words[plot.current].slice(0, 2));
    plot.draw();
    plot.find({ kind: "word", index: plot.current })?.focus();
  }

  function onItem(item, event) {
    const [dx, dy] = ARROWS[event.key] ?? [0, 0];
    const { view, frame } = plot;
    const beat = view.music[item.index] && (view.notes[item.index][1] - view.notes[item.index][0]) / view.music[item.index].beats;
    const step = dx * frame.perSecond * (beat && !view.music[item.index].is_timed ? beat / 4 : STEP);
    if (item.kind === "handle") {
      if (dx || dy) return () => nudge(item, NUDGE * dx, NUDGE * dy, { everywhere: everywhere(event) });
      return /^(Delete|Backspace)$/.test(event.key) && (() => gestures.make({ kind: "delete", handle: item.index, everywhere: everywhere(event) }, view));
    }
    if (item.kind === "suggested") return (dx || dy) && (() => addAndFocus(DRAGS.suggested(frame, view, item, NUDGE * dx, NUDGE * dy)[0]));
    if (item.kind === "syllable-end") return dx && (() => nudge(item, step, 0));
    if (event.key === "Enter") return () => onWord(item.index, { extend: event.shiftKey, withKeys: true });
    if (dx && event.shiftKey) return () => nudge({ ...item, kind: "word-end" }, step, 0);
    if (dx && (event.altKey || item.kind === "note")) return () => nudge({ ...item, kind: view.music[item.index]?.is_timed ? "note" : "pause" }, step, 0);
    if (dx) return () => goToWord(item.index + dx);
    if (dy && !frame.isSong) return () => peakOf(view, item.index) && plot.find(peakOf(view, item.index))?.focus();
    return dy && (() => gestures.make({ kind: "note", note: item.index, steps: -dy }));
  }

  async function addAndFocus(gesture) {
    if (await gestures.make(gesture, plot.view)) {
      const distances = plot.view.handles.map((one) => (one.channel === "pitch" ? Math.abs(one.time - gesture.time) : Infinity));
      plot.find({ kind: "handle", index: distances.indexOf(Math.min(...distances)) })?.focus();
    }
  }

  function onPlayhead({ key, shiftKey }) {
    const [time, [dx]] = [plot.playhead ?? viewport.start, ARROWS[key] ?? [0]];
    if (key === "Enter") return () => addAndFocus({ kind: "add", channel: "pitch", time, value: valueAt(plot.view, "f0", time) });
    return dx && (() => {
      const to = clamp(time + (dx * viewport.span) / 100, 0, plot.view.duration);
      const held = plot.selection?.[0] === time ? plot.selection[1] : (plot.selection?.[0] ?? time);
      Object.assign(plot, { playhead: to, picked: null, selection: shiftKey && held !== to ? [held, to].sort((a, b) => a - b) : null });
      plot.current = bisect(plot.view.words, to, (word) => word[1]);
      viewport.reveal(to);
      plot.draw();
    });
  }

  element.addEventListener("keydown", (event) => {
    if (!plot.view || event.ctrlKey || event.metaKey) return;
    const item = itemOf(event.target);
    const action = (item ? onItem(item, event) : onPlayhead(event)) || {
      " ": onPlay,
      "+": () => zoom(plot, 1.5),
      "=": () => zoom(plot, 1.5),
      "-": () => zoom(plot, 1 / 1.5),
      0: () => zoom(plot),
      PageUp: () => scroll(viewport.start - 0.8 * viewport.span),
      PageDown: () => scroll(viewport.start + 0.8 * viewport.span),
      Home: () => scroll(0),
      End: () => scroll(Infinity),
      Escape: () => ((plot.playhead = null), plot.pick(null)),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });

  // A listener for the focus on the SVG itself would make it a second stop for Tab.
  $("stage").addEventListener("focusin", ({ target }) => {
    const item = itemOf(target);
    if (!item || plot.isDrawing) return;
    onAdvice(advice(plot.view, item));
    if (item.kind === "handle") onTag(plot.view.handles[item.index]?.tag);
  });
}
