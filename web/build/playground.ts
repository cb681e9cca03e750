// `npm run playground` builds the playground into `web/dist`.
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import type { Language } from "../src/request.ts";
import { gather } from "./gather.ts";
import { buildEngine } from "./wasm.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const [source, outdir, wasm] = [join(root, "web/src"), join(root, "web/dist"), join(root, "web/generated/engine_bg.wasm")];

buildEngine(root);
const engine = await import("../generated/engine.js");
engine.initSync({ module: readFileSync(wasm) });
const content = gather(root, JSON.parse(engine.languages()) as Language[]);

const define = { CONTENT: JSON.stringify(content) };
const entryPoints = ["main.ts", "worker.ts", "style.css"];
rmSync(outdir, { recursive: true, force: true });
buildSync({ absWorkingDir: source, entryPoints, outdir, define, bundle: true, minify: true, target: ["es2022", "safari16"] });
copyFileSync(join(source, "index.html"), join(outdir, "index.html"));
copyFileSync(wasm, join(outdir, "engine.wasm"));
console.log("The playground is in web/dist. Serve that folder.");
