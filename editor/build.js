// Writes the bundle, and beside it the licence of every package that went into it.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const target = "../stemml_lang/studio/static";
const { metafile } = await build({
  entryPoints: ["entry.js"],
  outfile: `${target}/codemirror.js`,
  bundle: true,
  format: "esm",
  minify: true,
  metafile: true,
  banner: { js: "// CodeMirror, built by editor/build.js. See codemirror.LICENSE.txt." },
});

const folders = Object.keys(metafile.inputs).map((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0]);
const notices = [...new Set(folders.filter(Boolean))].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`));
  return `${name} ${version}\n\n${readFileSync(`${folder}/LICENSE`, "utf8")}`;
});
writeFileSync(`${target}/codemirror.LICENSE.txt`, notices.join(`\n${"-".repeat(79)}\n\n`));
