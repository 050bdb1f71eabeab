// The page: its state, and what each control does.
import { Editor, markupLanguage, rulesLanguage } from "./editors.js";
import { Player } from "./player.js";
import { Plot } from "./plot.js";
import { asBlob, ask, download } from "./server.js";

const TABS = ["markup", "text", "rules"];
const FIRST_TEXT = "This nation will *rise* up, and live out the true meaning of its creed.";
const ADVICE = {
  markup: "Drag a point to change its number. Ctrl+Enter plays.",
  text: "Mark *emphasis* with stars. Ctrl+Enter plays.",
  rules: "These rules are applied to the Text tab. Ctrl+Enter plays.",
};

const $ = (id) => document.getElementById(id);
const start = await ask("start");
let file = start.file;
const storageKey = `stemml-studio:${file?.path ?? ""}`;
const remembered = JSON.parse(localStorage.getItem(storageKey)) ?? {};
const state = { tab: "markup", style: "neutral", params: {}, text: FIRST_TEXT, rules: start.styles.neutral, ...remembered };
// Unsaved markup keeps the version that it was based on, so that a change on disk is noticed.
let version = remembered.markup === undefined ? file?.version : remembered.version;
let shown = null; // the request behind the plot, and its answer
let before = null;

const editors = {
  markup: new Editor($("markup"), state.markup ?? file?.text ?? start.examples.hello, markupLanguage(start.tags), {
    onChange: refresh,
    onCursor: (offset) => plot.highlight(plot.tagAt(offset)),
  }),
  text: new Editor($("text"), state.text, [], { onChange: refresh }),
  rules: new Editor($("rules"), state.rules, rulesLanguage(start.facts), { onChange: refresh }),
};
const plot = new Plot($("plot"), { onChoose: chooseTag, onDrag: drag });
const player = new Player((time) => {
  plot.showCursor(time);
  $("play").textContent = time === null ? "Play" : "Stop";
});

function request() {
  const [markup, text, rules] = TABS.map((tab) => editors[tab].text);
  return { tab: state.tab, markup, text, rules, params: { ...state.params }, voice: $("voice").value };
}

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// Keeping the plot up to date

let refreshing = null;

/** One request at a time. What is typed meanwhile goes in the next. */
function refresh() {
  remember();
  refreshing ??= (async () => {
    let asked, view;
    do view = await ask("view", (asked = request()));
    while (!same(asked, request()));
    refreshing = null;
    show(asked, view);
  })();
  return refreshing;
}

function show(asked, view) {
  report(view.diagnostics);
  $("plot").classList.toggle("stale", !view.f0);
  $("fit").hidden = state.tab !== "markup" || !/\saudio\s*=/.test(asked.markup);
  if (!view.f0) return;
  shown = { asked, view };
  before ??= shown;
  plot.draw(view, same(before.view.f0, view.f0) ? null : before.view);
  if (state.tab === "markup") plot.highlight(plot.tagAt(editors.markup.cursor));
  else showParams(view.params);
}

function report(diagnostics, status = ADVICE[state.tab]) {
  for (const tab of TABS) editors[tab].showDiagnostics(diagnostics.filter((one) => one.editor === tab));
  $("status").textContent = diagnostics.length ? "" : status;
  $("problems").replaceChildren(...diagnostics.map((one) => {
    const textContent = `${one.where}${one.message}${one.hint ? ` — ${one.hint}` : ""}`;
    const button = Object.assign(document.createElement("button"), { className: one.severity, textContent });
    button.onclick = () => {
      if (!one.editor) return;
      openTab(one.editor);
      editors[one.editor].goTo(one.start);
    };
    const item = document.createElement("li");
    item.append(button);
    return item;
  }));
}

function remember() {
  const { markup, text, rules } = request();
  const unsaved = markup !== file?.text;
  $("file").textContent = file ? `${file.name}${unsaved ? " (unsaved)" : ""}` : "";
  try {
    localStorage.setItem(storageKey, JSON.stringify({ ...state, markup: unsaved ? markup : undefined, text, rules, version }));
  } catch {
    $("file").textContent += " (too large to survive a reload)";
  }
}

// Editing

function openTab(tab) {
  if ((tab === "markup") !== (state.tab === "markup")) before = null;
  state.tab = tab;
  for (const name of TABS) {
    $(name).hidden = name !== tab;
    $(`tab-${name}`).ariaSelected = name === tab;
    $(`tab-${name}`).tabIndex = name === tab ? 0 : -1;
  }
  $("styling").hidden = tab === "markup";
  refresh();
}

function openMarkup(text) {
  before = null;
  editors.markup.replace(text);
  openTab("markup");
}

function showParams(defaults) {
  if (same(defaults, showParams.last)) return;
  showParams.last = defaults;
  $("params").replaceChildren(...Object.entries(defaults).slice(0, 16).map(([name, placeholder]) => {
    const input = Object.assign(document.createElement("input"), { placeholder, value: state.params[name] ?? "" });
    input.oninput = () => {
      if (input.value.trim()) state.params[name] = input.value;
      else delete state.params[name];
      refresh();
    };
    const label = document.createElement("label");
    label.append(`${name} `, input);
    return label;
  }));
}

function chooseTag(tag) {
  plot.highlight(tag);
  editors.markup.mark(tag, { reveal: true });
}

async function drag(handle, time, value) {
  const { asked } = shown;
  const { changes } = await ask("drag", { ...asked, handle, time, value });
  if (changes && same(asked, request())) editors.markup.edit(changes);
  else refresh();
}

/** For work that takes a while, and gives new markup. */
async function produce(route, body, doing) {
  report([], doing);
  const { markup, report: figures, diagnostics } = await ask(route, body);
  if (!markup) return report(diagnostics);
  if (figures) editors.markup.replace(markup);
  else openMarkup(markup);
  await refresh();
  const fitted = figures && `Fitted ${figures.parameters} numbers, with an error of ${figures.rmse_st.toFixed(2)} semitones.`;
  if (shown?.asked.markup === markup) report([...diagnostics, ...shown.view.diagnostics], fitted);
}

function upload(files) {
  const form = new FormData();
  for (const one of files) form.append("files", one);
  if (files.length) produce("upload", form, "Reading the recording…");
}

// Listening

async function play() {
  const asked = $("before").ariaPressed === "true" && before ? before.asked : request();
  const answer = await ask("export", { ...asked, extension: ".wav" });
  if (same(asked, request())) report(answer.diagnostics);
  if (answer.file) player.play(asBlob(answer.file, "audio/wav"));
}

const togglePlay = () => (player.playing ? player.stop() : play());

function listenTo(earlier) {
  $("before").ariaPressed = earlier;
  $("after").ariaPressed = !earlier;
  play();
}

// Files

async function save() {
  const markup = editors.markup.text;
  const answer = await ask("save", { markup, version });
  if (answer.version) [version, file.text] = [answer.version, markup];
  report(answer.diagnostics, `Saved ${file?.name}.`);
  remember();
}

async function revert() {
  file = (await ask("start")).file ?? file;
  version = file.version;
  openMarkup(file.text ?? "");
}

async function downloadAs(extension) {
  const name = (file?.name.replace(/\.stemml$/i, "") ?? "stemml") + extension;
  await refresh();
  const texts = { ".stemml": state.tab === "markup" ? editors.markup.text : shown?.view.markup, ".style": editors.rules.text };
  if (texts[extension]) return download(new Blob([texts[extension]]), name);
  const answer = await ask("export", { ...request(), extension });
  report(answer.diagnostics);
  if (answer.file) download(asBlob(answer.file, "application/octet-stream"), name);
}

// The controls

function menu(id, names, pick) {
  $(id).append(...names.map((name) => new Option(name)));
  $(id).onchange = () => pick($(id).value, () => ($(id).value = ""));
}

menu("voice", Object.keys(start.voices), refresh);
menu("examples", Object.keys(start.examples), (name, reset) => (openMarkup(start.examples[name]), reset()));
menu("download", [], (extension, reset) => (downloadAs(extension), reset()));
menu("style", Object.keys(start.styles), (name) => {
  Object.assign(state, { style: name, params: {} });
  showParams.last = null;
  editors.rules.replace(start.styles[name]);
});
$("style").value = state.style;

const clicks = {
  play: togglePlay,
  before: () => listenTo(true),
  after: () => listenTo(false),
  keep: () => ((before = null), refresh()),
  fit: () => produce("fit", request(), "Fitting…"),
  open: () => $("files").click(),
  adopt: async () => (await refresh(), shown?.view.markup && openMarkup(shown.view.markup)),
  save,
  revert,
};
for (const [id, action] of Object.entries(clicks)) $(id).onclick = action;
$("save").hidden = $("revert").hidden = !file;
$("files").onchange = () => (upload([...$("files").files]), ($("files").value = ""));

TABS.forEach((tab, index) => {
  $(`tab-${tab}`).onclick = () => openTab(tab);
  $(`tab-${tab}`).onkeydown = ({ key }) => {
    const next = TABS[(index + { ArrowRight: 1, ArrowLeft: 2 }[key]) % 3];
    if (next) (openTab(next), $(`tab-${next}`).focus());
  };
});

document.addEventListener("keydown", (event) => {
  const inPlot = $("plot").contains(event.target);
  const action = (event.ctrlKey || event.metaKey) && {
    enter: togglePlay,
    s: file ? save : () => downloadAs(".stemml"),
    b: () => listenTo($("before").ariaPressed !== "true"),
    z: inPlot && (() => editors.markup.undo(event.shiftKey)),
  }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}, true);

for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") upload([...event.dataTransfer.files]);
  }, true);
}

openTab(state.tab);
