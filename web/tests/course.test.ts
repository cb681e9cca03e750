// The views of a small-step semantics: the change, fitted trees, derivations, and guards to step into.
import assert from "node:assert/strict";
import { test } from "node:test";
import { withPage } from "./open.ts";

const HOMEWORK = ["examples/course/solution.trp"];

test("a page opens on the student's term, and folds the steps before it", () =>
  withPage(HOMEWORK, async (page, texts) => {
    assert.match((await texts(".text"))[0] ?? "", /^run \(at \(seq \(set n 2\)/);
    assert.match((await texts(".fold"))[0] ?? "", /^Folded: the step that leads/);
    await page.keyboard.press("ArrowRight");
    assert.match((await texts(".rule"))[0] ?? "", /^Run: /);
  }));

test("only what changes is marked, and every tree fits", () =>
  withPage(HOMEWORK, async (page, texts) => {
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await texts(".redex .text mark"), ["(set n 2)", "empty"]);
    assert.deepEqual(await texts(".replacement .text mark"), ["skip", "(has n 2 empty)"]);
    for (let step = 0; step < 12; step++) {
      const scales = await page.locator(".tree svg").evaluateAll((trees: SVGSVGElement[]) =>
        trees.map((tree) => [tree.clientWidth / tree.viewBox.baseVal.width, tree.clientWidth - (tree.parentElement?.clientWidth ?? 0)]),
      );
      assert.ok(scales.length === 2 && scales.every(([scale, excess]) => scale > 0.7 && excess <= 0), `${scales}`);
      await page.keyboard.press("ArrowRight");
    }
  }));

test("a step shows its derivation, and the reader can step into a guard", () =>
  withPage(HOMEWORK, async (page, texts) => {
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await texts(".proof > button"), ["Num", "line 8", "Set", "Seq-Step"]);
    await page.getByRole("button", { name: "Set", exact: true }).click();
    assert.match((await texts("#source mark"))[0] ?? "", /^step \(at \(set _x _e\)/);
    await page.locator(".guard > summary").first().click();
    await page.locator(".step > summary").first().click();
    await page.locator(".step .guard").first().waitFor();
    assert.match((await texts("#source mark"))[0] ?? "", /^step \(at \(seq _a _b\)/);
    assert.deepEqual(await texts(".step .bindings li:first-child"), ["a = set n 2"]);
  }));

test("a whole derivation is on the first screen, and names stay text", () =>
  withPage(["--derivation", "-e", '# [<img src=x>]\n(f _x --> g x)\n(g _ --> "</script>") |- f 1'], async (_, texts) => {
    assert.deepEqual(await texts(".conclusion"), ['g 1 ⇓ "</script>"', 'f 1 ⇓ "</script>"']);
    assert.deepEqual(await texts(".proof > button"), ["line 3", "<img src=x>"]);
  }));

test("a graph's edges have their rules' names, or else their lines", () =>
  withPage(["graph", "-e", "# [Up]\n(n _x | ##< x 1 --> n (##+ x 1))\n(n 1 --> done) |- n 0"], async (_, texts) => {
    assert.deepEqual(await texts(".edge text"), ["Up", "line 3"]);
  }));

test("a page uses the program's notation, until the reader turns it off", () =>
  withPage(["--derivation", "examples/semantics/types.trp", "--term", "type none (fn a num a)"], async (page, texts) => {
    assert.deepEqual(await texts(".conclusion"), ["none, a:num ⊢ a : num", "none ⊢ λa:num. a : num → num"]);
    await page.getByRole("button", { name: "Notation" }).click();
    assert.deepEqual(await texts(".conclusion"), ["type (with none a num) a ⇓ num", "type none (fn a num a) ⇓ to num num"]);
  }));

test("a graph's notation can be turned off and on again", () =>
  withPage(["graph", "--by", "beta", "examples/semantics/diamond.trp", "--term", "call (fn a a) b"], async (page, texts) => {
    for (const label of [/\(λa\. a\) b/, /call \(fn a a\) b/, /\(λa\. a\) b/]) {
      assert.match((await texts("#node-0"))[0] ?? "", label);
      await page.getByRole("button", { name: "Notation" }).click();
    }
  }));
