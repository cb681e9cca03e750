// Stands in for the command in `.ci/wasm-conformance`. Each line of JSON in is a command line, and each line out its outcome.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { runInThisContext } from "node:vm";
import { buildSync } from "esbuild";
import type * as Engine from "../generated/engine.js";
import { performWith } from "../src/perform.ts";
import type { Language } from "../src/request.ts";
import { requestOf } from "./command.ts";

const generated = resolve(import.meta.dirname, "../generated");
const module = new WebAssembly.Module(readFileSync(resolve(generated, "engine_bg.wasm")));
const script = buildSync({ entryPoints: [resolve(generated, "engine.js")], bundle: true, write: false, globalName: "engine" });
const load = runInThisContext(`() => { ${script.outputFiles[0]?.text}; return engine; }`) as () => typeof Engine;

for await (const line of createInterface({ input: process.stdin })) {
  const { words, folder, input } = JSON.parse(line) as { words: string[]; folder: string; input: string };
  // Each run has an instance of its own, as in the playground.
  const engine = load();
  const outcome = { code: -1, print: "", say: "", show: "", write: "", crash: "" };
  engine.initSync({ module });
  try {
    const read = (path: string): string => readFileSync(resolve(folder, path), "utf8");
    const request = requestOf(words, input, read, JSON.parse(engine.languages()) as Language[]);
    performWith(engine.perform, request, (event) => (event.kind === "end" ? (outcome.code = event.code) : (outcome[event.kind] += event.text)));
  } catch (error) {
    outcome.crash = String(error);
  }
  console.log(JSON.stringify([outcome.code, outcome.print, outcome.say + outcome.crash]));
}
