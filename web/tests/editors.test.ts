// The language server under a real client, and the extension's grammars under VS Code's own tokenizer.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const root = resolve(import.meta.dirname, "../..");

test("Neovim, set up by editors/neovim.lua, shows a mistake, mends it, and finds a rule in a module", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "rewrite é "));
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "shapes.trp"), "##layout\n##export area\n# The area of a square.\narea _side --> ##* side side\n");
  const rules = ['max _a _b | !(a = "😀") | a > b --> a', "max _a _b --> b", "# test: max 1 2 ==> 2", "|- max (area 3) 5"];
  writeFileSync(join(folder, "main.trp"), ["##layout", '##import "shapes.trp"', ...rules, ""].join("\r\n"));
  const PATH = `${dirname(process.env.REWRITE ?? join(root, "target/release/rewrite"))}:${process.env.PATH}`;
  const scripts = ["editors/neovim.lua", "web/tests/neovim.lua"].flatMap((it) => ["-c", `luafile ${join(root, it)}`]);
  const env = { ...process.env, PATH, XDG_CACHE_HOME: folder, XDG_STATE_HOME: folder };
  assert.equal(execFileSync("nvim", ["--headless", "--clean", "-n", ...scripts], { cwd: folder, env, encoding: "utf8", timeout: 90_000 }), "ok");
});

test("each grammar of the extension colours its language", async () => {
  await oniguruma.loadWASM(readFileSync(join(root, "web/node_modules/vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => JSON.parse(readFileSync(join(root, `web/vscode/dist/${scope.slice(7)}.tmLanguage.json`), "utf8")),
  });
  for (const [language, line, kinds] of [
    ["treep", String.raw`é _x #{"}# --> ##+ "a\"# b" 1 # c`, "meta variable string keyword keyword string constant comment"],
    ["trep", "(f $x) = x; # c", "meta variable keyword meta keyword comment"],
    ["treacle", "(:i (? X a)) ; c", "keyword variable meta comment"],
    ["rho", "let /* a */ On inner // c", "keyword comment entity meta comment"],
    ["ae", "1 + 2 # c", "constant keyword constant comment"],
    ["rec", "RULES f -> g % c", "keyword meta keyword meta comment"],
    ["ari", "(fun f 1) ; c", "keyword meta constant comment"],
    ["trs", "(COMMENT f(x)) (VAR x)", "comment keyword meta"],
  ] as const) {
    const { tokens } = (await registry.loadGrammar(`source.${language}`))!.tokenizeLine(line, null);
    const merged = tokens.filter((it, at) => it.scopes[1] && it.scopes[1] !== tokens[at - 1]?.scopes[1]);
    assert.equal(merged.map((it) => it.scopes[1]!.split(".")[0]).join(" "), kinds, language);
  }
});
