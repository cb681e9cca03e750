// Drives the pages of `--html` in headless Chromium.
import assert from "node:assert/strict";
import { test } from "node:test";
import { withPage } from "./open.ts";

test("a run steps forward and back, with its rule and redex lit", () =>
  withPage(["--lang", "trep", "-e", "(f $x) = (g $x);\na =\n  b;\n(h (f a))"], async (page, texts) => {
    const lit = () => Promise.all(["#position", "#source mark", ".redex mark", ".replacement mark"].map(texts));
    const first = [["1 / 2"], ["(f $x) = (g $x)"], ["(f a)"], ["(g a)"]];
    assert.deepEqual(await lit(), [["0 / 2"], [], [], []]);
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await lit(), first);
    assert.deepEqual(await texts(".redex .tree .marked + text"), ["a", "f"]);
    await page.click("#forward");
    assert.deepEqual(await lit(), [["2 / 2"], ["a =", "  b"], ["a"], ["b"]]);
    await page.keyboard.press("ArrowLeft");
    assert.deepEqual(await lit(), first);
    await page.locator("#slider").fill("0");
    assert.deepEqual(await texts(".text"), ["(h (f a))"]);
  }));

test("a comparison leads to the step where the styles part", () =>
  withPage(["compare", "examples/compare/result.trp"], async (page, texts) => {
    await page.click("#parting button");
    assert.deepEqual(await texts(".lane h2"), ["treep, trep, treacle", "rho"]);
    assert.deepEqual(await texts(".redex mark"), ["coin", "settled coin"]);
    assert.deepEqual(await texts("#source mark"), ["coin --> heads", "settled coin --> no"]);
  }));

test("a graph follows the strategy's path", () =>
  withPage(["graph", "examples/compare/result.trp"], async (page, texts) => {
    await page.keyboard.press("End");
    assert.deepEqual(await texts(".node.current text"), ["yes"]);
    assert.deepEqual(await texts(".node.normal text"), ["no", "yes"]);
  }));

test("users' text stays text", async () => {
  const symbol = String.raw`</script><img/src/onerror>"\{!}&amp😀'`;
  for (const command of [[], ["graph"], ["compare"]]) {
    await withPage([...command, "--lang", "trep", "-e", `x = y; ${symbol} = b; (a ${symbol})`], async (page, texts) => {
      await page.keyboard.press("ArrowRight");
      assert.equal((await texts(".redex mark"))[0], symbol);
      assert.deepEqual(await texts("#source mark"), [`${symbol} = b`]);
      assert.deepEqual(await texts("img"), []);
    });
  }
});

test("a long run draws one step at a time, and says what it left out", () =>
  withPage(["--max-steps", "20005", "-e", "(n _k --> n (##+ k 1)) |- n 0"], async (page, texts) => {
    await page.locator("#slider").fill("10000");
    assert.deepEqual(await texts(".redex mark"), ["4999"]);
    assert.ok((await page.locator("*").count()) < 200);
    await page.keyboard.press("End");
    assert.match((await texts(".omitted"))[0], /^The last 5 steps are left out/);
  }));

test("a page fits a phone, and switches between dark and light", () =>
  withPage(["examples/treep/calculator.trp"], async (page) => {
    await page.keyboard.press("ArrowRight");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await paper(), "rgb(22, 24, 29)");
    await page.click("#theme");
    assert.equal(await paper(), "rgb(246, 245, 241)");
  }, { viewport: { width: 375, height: 700 }, colorScheme: "dark" }));
