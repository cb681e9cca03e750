// The views, at the sizes of a lecture.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { ended, play, run, texts, visit } from "./play.ts";
import { example, home } from "./serve.ts";

const PROJECTOR = { viewport: { width: 1024, height: 768 } };
const boxes = (page: Page, selector: string) => page.locator(selector).evaluateAll((all) => all.map((own) => own.getBoundingClientRect().toJSON() as DOMRect));

play("a search steps along the path to a goal, or to where an invariant breaks", async (page) => {
  const program = "# [Up]\n(n _x | ##< x 9 --> n (##+ x 1))\n# [Double]\n(n _x | ##< x 9 --> n (##* x 2)) |- n 1";
  await visit(page, { program, view: "search", options: { for: "n 6", top: "yes" } }, 3);
  assert.deepEqual(await texts(page, "#position, .outcome"), ["3 / 3", "A shortest path to n 6 has 3 steps."]);
  assert.match((await texts(page, ".rule"))[0]!, /^Double/);
  await page.fill("#option-always", "n _x | ##< x 8");
  await page.keyboard.press("Enter");
  assert.match(await ended(page), /^A search has a goal or an invariant/);
  await page.fill("#option-for", "");
  await page.keyboard.press("Enter");
  assert.match(await ended(page), /^The answer is no/);
  assert.match((await texts(page, ".outcome"))[0]!, /does not always hold: the term after 3 steps/);
});

play("a large graph can be read, moved, and asked for the path to any term", async (page) => {
  const program = `(a --> b) |- ${"(quiteALongNameIndeed ".repeat(3)}(p a a a a a a)${")".repeat(3)}`;
  await visit(page, { program, view: "graph", options: { "max-nodes": "50" } });
  const labels = await texts(page, ".node > text:not(.note)");
  assert.equal(new Set(labels).size, 50);
  await page.waitForFunction(() => document.querySelector("#node-0")!.getBoundingClientRect().x < innerWidth);
  const all = await boxes(page, ".node > text:not(.note)");
  assert.ok(all.every((own) => own.height >= 13 && all.every((other) => own === other || own.right <= other.left || other.right <= own.left || own.y !== other.y)));
  const [window] = await boxes(page, "#graph");
  await page.mouse.move(window!.x + 30, window!.bottom - 30);
  await page.mouse.down();
  await page.mouse.move(window!.x + 130, window!.bottom - 30, { steps: 4 });
  await page.mouse.up();
  await page.waitForFunction((x) => document.querySelector("#node-0 text")!.getBoundingClientRect().x > x + 90, all[0]!.x);
  await page.click("#zoom");
  await page.waitForFunction(() => document.querySelector("#node-0 text")!.getBoundingClientRect().height < 13);
  await page.locator("#node-30").click();
  assert.match(await page.innerText("#whole"), /^quiteALongNameIndeed \(quite.* \(p [ab ]+\)\)\)$/);
  const steps = (await page.innerText("#whole")).match(/\bb\b/g)!.length;
  assert.deepEqual([await page.innerText("#position"), await page.locator(".on-path").count()], [`${steps} / ${steps}`, steps]);
  await page.click("#share");
  await page.reload();
  await page.locator("#node-30.current").waitFor();
}, PROJECTOR);

play("styles that agree share a lane, and the one that differs is in sight", async (page) => {
  await visit(page, { program: example("compare/result.trp"), view: "comparison" }, 1);
  assert.deepEqual(await texts(page, ".lane h2"), ["treep, trep, treacle", "rho"]);
  const [first, second] = await boxes(page, ".lane");
  assert.equal(first!.y, second!.y);
  await page.click("#show-editor");
  assert.ok((await boxes(page, ".lane"))[0]!.width > 450);
  await visit(page, { program: "(a --> b) |- a", view: "comparison" });
  assert.match(await page.innerText("#parting"), /^All agree/);
}, PROJECTOR);

play("sibling premises stand side by side", async (page) => {
  await visit(page, { program: example("course/solution.trp"), term: "value (plus (plus 1 2) (plus 3 4)) empty", view: "derivation" });
  const rows = (await boxes(page, ".conclusion")).map((box) => Math.round(box.y));
  assert.deepEqual([rows.length, new Set(rows).size], [7, 3]);
}, PROJECTOR);

play("a step has its own rule and bindings, whatever its guard has used", async (page) => {
  const program = "(above _a _b --> ##> a b)\n(s _xs... _a _b _ys... | above a b --> s xs... b a ys...) |- s 3 2 1";
  await visit(page, { program, view: "steps" }, 2);
  assert.match((await texts(page, ".rule"))[0]!, /^s _xs/);
  assert.match((await texts(page, "#editor .lit")).join(""), /^s _xs/);
  assert.deepEqual(await texts(page, ".conclusion"), ["above 3 2 ✓"]);
  await page.focus("#view");
  await page.keyboard.press("PageDown");
  assert.deepEqual([await page.inputValue("#view"), await page.innerText("#position")], ["steps", "3 / 4"]);
  await visit(page, { program: "(f _x | #t | x --> yes) (f _ --> no) |- f #f", view: "steps" }, 2);
  assert.deepEqual(await texts(page, ".guard > summary"), ["✓ #t", "✗ #f"]);
});

play("a traversal shows the user's term, marks its folds, and skips to a rule", async (page) => {
  await visit(page, { language: "rho", program: example("rho/simplifier.rho"), view: "steps" });
  const fired: string[] = [];
  while (await page.isEnabled("#skip")) {
    await page.click("#skip");
    fired.push(...(await texts(page, ".rule")));
    assert.doesNotMatch((await texts(page, ".text")).join(" "), /\b(st|try|innermost|bottomup)\b/);
  }
  assert.ok(fired.some((title) => title.startsWith("mulZero")) && fired.every((title) => !title.startsWith("no match")));
  assert.match(await page.innerText(".fold"), /^Folded: \d+ steps? of the prelude/);
});

play("a recursion with no base case shows its first steps", async (page) => {
  for (const program of ["(f _n --> ##+ n (f (##- n 1))) |- f 3", "(f _n | _m = f (##- n 1) --> m) |- f 3"]) {
    await visit(page, { program, options: { "max-memory": "16", timeout: "4" } });
    await page.getByRole("button", { name: "Show the first steps" }).click();
    assert.match(await ended(page), /^These are its first steps/);
    await page.click("#last");
    assert.match(await page.innerText("#lanes"), /f .*-?\d/);
  }
});

play("the prover's views take an order, two terms, and a term", async (page) => {
  const program = "(VAR x) (RULES d(z) -> z  d(s(x)) -> s(s(d(x))))";
  for (const [view, more, text] of [
    ["termination", { options: { order: "lpo s > d" } }, "MAYBE"],
    ["pairs", {}, "0 critical pairs"],
    ["completion", { options: { first: "d(s(z))", second: "s(s(z))" } }, "YES"],
    ["unification", { options: { first: "d(x)", second: "d(s(z))" } }, "{x -> s(z)}"],
    ["unification", { language: "trep", options: { first: "k _x", second: "k 1" } }, "(x --> 1)"],
    ["saturation", { term: "d(d(z))" }, "The smallest term is z"],
    ["strategies", { term: "d(s(z))" }, "parallel-outermost"],
  ] as const) {
    await visit(page, { language: "trs", program, view, ...more });
    assert.ok((await page.innerText("#page")).includes(text), view);
  }
});

play("an engine that failed to load is fetched again", async (page) => {
  await page.route("**/engine.wasm", (route) => route.fulfill({ status: 503 }));
  await page.goto(home);
  assert.match(await run(page, "##+ 1 2"), /could not be loaded/);
  await page.unroute("**/engine.wasm");
  await page.click("#run");
  assert.equal(await ended(page), "Done.|3\n|");
});

play("a lesson leaves the editor its height, and one button switches the whole theme", async (page) => {
  assert.ok((await boxes(page, "#editor"))[0]!.height > 500);
  await page.selectOption("#view", "steps");
  await ended(page);
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+f");
  const papers = () => page.locator(".lane, #work, .cm-button[name=next], .cm-textfield[name=search]").evaluateAll((all) => all.map((own) => getComputedStyle(own).backgroundColor + getComputedStyle(own).backgroundImage));
  assert.deepEqual(new Set(await papers()), new Set(["rgb(32, 35, 43)none"]));
  await page.click("#theme");
  assert.deepEqual(new Set(await papers()), new Set(["rgb(255, 255, 255)none"]));
}, { viewport: { width: 1280, height: 800 }, colorScheme: "dark" });

play("a time limit may be a part of a second, and a menu's labels fit their buttons on a phone", async (page) => {
  assert.match(await visit(page, { program: "(a --> a) |- a", options: { timeout: "0.5" } }), /time limit was reached \(.*0\.5\)/);
  await page.click("#menu summary");
  const fits = (all: Element[]) => all.every((own) => own.scrollWidth <= own.clientWidth && own.getBoundingClientRect().right <= innerWidth);
  assert.ok(await page.locator("#menu button").evaluateAll(fits));
}, { viewport: { width: 360, height: 700 } });
