// All of CodeMirror that the studio uses.
export { basicSetup } from "codemirror";
export { autocompletion, completeFromList } from "@codemirror/autocomplete";
export { isolateHistory, redo, undo } from "@codemirror/commands";
export { xml } from "@codemirror/lang-xml";
export { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
export { lintGutter, setDiagnostics } from "@codemirror/lint";
export { EditorState, StateEffect, StateField } from "@codemirror/state";
export { Decoration, EditorView } from "@codemirror/view";
export { tags } from "@lezer/highlight";
