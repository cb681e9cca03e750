// `npm run build` makes the script and the styles of `--html`, which are kept in `tools/views`.
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const web = fileURLToPath(new URL("..", import.meta.url));
const notice = "/* `npm run build` makes this of web/viewer. */";
const credit = "/* It includes Panzoom, copyright Timmy Willison and other contributors, under the MIT licence. */";

buildSync({
  absWorkingDir: web,
  entryPoints: [{ in: "viewer/page.ts", out: "viewer" }, { in: "viewer/page.css", out: "viewer" }],
  outdir: "../tools/views/src",
  bundle: true,
  minify: true,
  lineLimit: 160,
  target: ["es2022", "safari16"],
  banner: { js: `${notice}\n${credit}`, css: notice },
});
