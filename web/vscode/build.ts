// `npm run extension` writes the extension into `web/vscode/dist`, and packages it as `web/rewrite.vsix`.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createVSIX } from "@vscode/vsce";
import { buildSync } from "esbuild";
import { type Kind, type Rule, syntaxes } from "../src/syntax.ts";

const SCOPES: Record<Kind, string> = {
  comment: "comment",
  string: "string.quoted",
  regexp: "string.regexp",
  number: "constant.numeric",
  keyword: "keyword.control",
  operator: "keyword.operator",
  variable: "variable.parameter",
  type: "entity.name.type",
  word: "meta.word",
};

const here = fileURLToPath(new URL(".", import.meta.url));
const dist = join(here, "dist");

function write(name: string, data: unknown): string {
  writeFileSync(join(dist, name), JSON.stringify(data, null, 2));
  return `./${name}`;
}

function pattern({ kind, match, end }: Rule): object {
  // The end is only looked for where the text so far stops, so that an escaped quote is not taken for one.
  return { name: SCOPES[kind], ...(end ? { begin: match, end: `(?:\\G|^)(?:${end})` } : { match }) };
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const pairs = [["(", ")"], ["[", "]"]];
const languages = Object.entries(syntaxes).map(([id, { title, extensions, lineComment }]) => ({
  id,
  aliases: [title],
  extensions: extensions.map((it) => `.${it}`),
  configuration: write(`${id}.json`, { comments: { lineComment }, brackets: pairs, autoClosingPairs: pairs }),
}));
const grammars = Object.entries(syntaxes).map(([language, { rules }]) => {
  const scopeName = `source.${language}`;
  return { language, scopeName, path: write(`${language}.tmLanguage.json`, { scopeName, patterns: rules.map(pattern) }) };
});
const path = { type: "string", default: "rewrite", scope: "machine", description: "Where the `rewrite` command is." };
write("package.json", {
  name: "rewrite",
  publisher: "rewrite",
  description: "Treep, Trep, Treacle, RhoStratego, AE, REC, ARI and TRS",
  version: "0.2.0",
  license: "MIT OR Apache-2.0",
  engines: { vscode: "^1.91.0" },
  main: "./extension.js",
  files: ["*.js", "*.json", "README.md", "LICENSE.txt"],
  activationEvents: languages.map((it) => `onLanguage:${it.id}`),
  contributes: { languages, grammars, configuration: { title: "rewrite", properties: { "rewrite.path": path } } },
});
writeFileSync(join(dist, "README.md"), "Colours and a language server for the languages of `rewrite`. It needs that command on the PATH, or in the setting `rewrite.path`.\n");
copyFileSync(join(here, "../../LICENSE-MIT"), join(dist, "LICENSE.txt"));
buildSync({ entryPoints: [join(here, "extension.ts")], outdir: dist, bundle: true, minify: true, platform: "node", external: ["vscode"] });
await createVSIX({ cwd: dist, packagePath: join(here, "../rewrite.vsix"), dependencies: false, allowMissingRepository: true });
