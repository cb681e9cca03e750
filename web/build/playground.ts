// `npm run playground` builds the playground into `web/dist`.
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, buildSync } from "esbuild";
import type { Language } from "../src/request.ts";
import { gather } from "./gather.ts";
import { buildEngine } from "./wasm.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const [source, outdir, wasm] = [join(root, "web/src"), join(root, "web/dist"), join(root, "web/generated/engine_bg.wasm")];

buildEngine(root);
const engine = await import("../generated/engine.js");
engine.initSync({ module: readFileSync(wasm) });
const content = gather(root, JSON.parse(engine.languages()) as Language[]);

const common: BuildOptions = { absWorkingDir: source, bundle: true, minify: true, target: "es2022" };
const frame = buildSync({ ...common, entryPoints: ["frame.ts"], write: false }).outputFiles?.[0]?.text;
const define = { CONTENT: JSON.stringify(content), FRAME_SCRIPT: JSON.stringify(frame) };
rmSync(outdir, { recursive: true, force: true });
buildSync({ ...common, entryPoints: ["main.ts", "worker.ts", "style.css"], outdir, define });
copyFileSync(join(source, "index.html"), join(outdir, "index.html"));
copyFileSync(wasm, join(outdir, "engine.wasm"));
console.log("The playground is in web/dist. Serve that folder.");
