// The playground as a whole: its size, its lessons and examples, its links and its limits.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { root } from "./open.ts";
import { ended, play, program, run, type } from "./play.ts";
import { files, home, linkTo, released, releasedWithFiles } from "./serve.ts";

test("it loads in at most 2 MB, compressed", () => {
  assert.ok([...files.values()].reduce((sum, file) => sum + gzipSync(file).length, 0) <= 2_000_000);
});

play("each command of each lesson prints what the tutorial shows", async (page) => {
  const transcripts = readFileSync(join(root, "docs/tutorial.md"), "utf8").match(/(?<=^```console\n)[^]*?(?=\n```)/gm)!;
  for (const option of await page.locator("optgroup[label=Lessons] option").all()) {
    await page.selectOption("#open", await option.getAttribute("value"));
    for (const button of await page.locator("#lesson [data-work]").all()) {
      await button.click();
      const [command, ...shown] = transcripts.shift()!.split("\n");
      await ended(page);
      const printed = await page.locator("#answer").innerText();
      // A comparison is drawn in another form, a heading has no underline, and a flag becomes a control.
      const lines = command!.includes("compare") && !command!.includes("pets") ? ["A loop", "A normal form"] : shown.filter((line) => !/^…$|^-+$|--[a-z]|<program>/.test(line));
      for (const line of lines) assert.ok(printed.includes(line.trim()), `${command}: ${line}\n${printed}`);
    }
  }
  assert.deepEqual(transcripts, []);
});

play("each example runs", async (page) => {
  const options = await page.locator("optgroup[label=Examples] option").all();
  assert.ok(options.length > 20);
  for (const option of options) {
    await page.selectOption("#open", await option.getAttribute("value"));
    await page.click("#run");
    const name = await option.innerText();
    assert.match(await ended(page), name.endsWith("start.trp") ? /cases? passed/ : /^Done\./, name);
  }
});

play("a warning comes while typing, and its fix lands after a wide character", async (page) => {
  await page.selectOption("#open", "new");
  await type(page, '(smile --> "😀") (max _a _b | a > b --> a) (max _a _b --> b) |- max 1 2');
  await page.locator("#problems").getByRole("button", { name: "Fix" }).click();
  assert.match(await program(page), /\| ##> a b --> a/);
  assert.equal(await page.locator(".is-variable").first().innerText(), "_a");
  await page.locator("#problems li").waitFor({ state: "detached" });
  await page.keyboard.press("Control+Enter");
  assert.equal(await ended(page), "Done.|2\n|");
  await page.selectOption("#language", "rho");
  await page.locator("#problems li.error").waitFor();
});

play("every view is there", async (page) => {
  const rules = "# [Half]\n(half (s (s _n)) --> s (half n)) (half z --> z)\n|- half (s (s z))\n# test: half z ==> s z";
  for (const [name, selector, text] of [
    ["steps", "#position", "0 / 3"],
    ["derivation", "#lanes", "Half"],
    ["graph", "#graph svg", "s (half z)"],
    ["comparison", "#lanes", "treacle"],
    ["termination", "#page h1", "YES"],
    ["confluence", "#page h1", "YES"],
  ] as const) {
    await run(page, rules, "treep", name);
    assert.ok((await page.locator(selector).textContent())!.includes(text), name);
  }
  assert.match(await run(page, rules, "treep", "tests"), /0 of 1 case passed/);
  assert.match(await run(page, "(f a --> b) |- f c", "treep", "why"), /`a` does not match `c`/);
  assert.match(await run(page, "1 + 2", "ae", "derivation"), /PlusE/);
  await run(page, '##length (##file "-")');
  await page.click("#more summary");
  await page.fill("#input", "four");
  await page.click("#run");
  assert.equal(await ended(page), "Done.|4\n|");
});

play("a link holds the program and the step, and opening one keeps the visitor's work", async (page) => {
  await run(page, "(f _n --> ##+ n 1) |- f (f 1)", "treep", "steps");
  await page.locator("#last").click();
  await page.click("#share");
  await page.waitForURL(/step=5$/);
  const link = page.url();
  await run(page, "my own work");
  await page.reload();
  assert.equal(await program(page), "my own work");
  await page.goto(link);
  await page.locator("#position", { hasText: "5 / 5" }).waitFor();
  await type(page, "changed");
  await page.waitForURL(home);
  await page.reload();
  assert.equal(await program(page), "changed");
  await page.selectOption("#open", await page.locator("optgroup[label='Your work'] option").nth(1).getAttribute("value"));
  assert.equal(await program(page), "my own work");
});

// This is format 1, as it was released. It must open for ever.
play("a link of the first format opens", async (page) => {
  await page.goto(`${home}#v=1&work=PYrRCQIxEAVbWd535P4j2kJqCLJZA3d7YbNR5LiCrMPGRAX_ZobZMGeVkYURYdcVAc1Wsbwgosy10YmS0uFMqZQjTRO9nghwtv-QFAFV23BEICCbjIXV-087u1eVjrihu2VneSB-sF4ce8Ct8v0buHXsbw&step=1`);
  await page.locator("#position", { hasText: "1 /" }).waitFor();
  assert.equal(await ended(page), "Done.|Off\n|");
  assert.equal(await page.inputValue("select[name=strategy]"), "strict");
});

play("a link's text stays text, and a bad link gets a message", async (page) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  await page.goto(home + linkTo({ language: "treep", program: `(f --> "${markup}") |- f`, view: "steps" }));
  assert.ok((await page.locator("#lanes").innerText()).includes(markup));
  assert.ok((await ended(page)).includes(markup));
  assert.equal(await page.locator("img[src=x]").count(), 0);
  for (const [fragment, cause] of [
    [linkTo({ program: "a" }).slice(0, 18), "cut short"],
    [linkTo({ program: "a", language: "constructor" }), "damaged"],
    [linkTo({ program: "a".repeat(5e6) }), "over 4 MiB"],
    ["#v=2&work=", "later version"],
  ]) {
    await page.goto(home + fragment);
    await page.locator("#notice", { hasText: cause }).waitFor();
  }
});

play("a run that does not end, or takes all memory or stack, gets a message", async (page) => {
  assert.match(await run(page, "(a --> a) |- a"), /time limit[^]*a --> a/);
  await page.click("#run");
  await page.click("#stop");
  assert.equal(await ended(page), "Stopped.||");
  assert.match(await run(page, "(f _x --> f (g x x x x x x x x x x x x)) |- f a"), /memory limit/);
  const deep = `Z = done; ${"(s ".repeat(2e5)}Z${")".repeat(2e5)}`;
  await page.goto(home + linkTo({ language: "trep", program: deep }));
  await page.locator("#messages", { hasText: "stack overflowed" }).waitFor();
  assert.equal(await run(page, "##+ 1 2"), "Done.|3\n|");
});

play(
  "it fits a phone, follows a dark theme, and Tab leaves the editor",
  async (page) => {
    await run(page, "1 + 2", "ae", "steps");
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    assert.equal(await page.evaluate("getComputedStyle(document.body).backgroundColor"), "rgb(22, 24, 29)");
    await page.evaluate("scrollTo(0, 9999)");
    assert.ok(await page.locator("#run").evaluate((run) => run.getBoundingClientRect().top > 600));
    await page.evaluate("scrollTo(0, 0)");
    assert.ok(await page.locator("#stop").evaluate((stop) => stop.getBoundingClientRect().bottom <= 700));
    await page.locator(".cm-content").focus();
    await page.keyboard.press("Tab");
    assert.equal(await page.evaluate("document.activeElement.tagName"), "SUMMARY");
  },
  { viewport: { width: 360, height: 700 }, colorScheme: "dark" },
);



play("a link of version 1 opens", async (page) => {
  await page.goto(home + released.link);
  await page.reload();
  await page.getByText(released.result).waitFor();
  assert.equal(await page.inputValue("#arguments"), "a b");
});

play("a draft of version 1 opens", async (page) => {
  await page.evaluate(({ key, value }) => localStorage.setItem(key, JSON.stringify(value)), released.draft);
  await page.reload();
  await page.click("#run");
  await page.getByText(released.result).waitFor();
  assert.equal(await page.inputValue("#arguments"), "a b");
});

async function hasEachFile(page: Page) {
  await page.getByText(releasedWithFiles.result).waitFor();
  for (const { name } of releasedWithFiles.draft.value.work.files) await page.locator("#files", { hasText: name }).waitFor();
}

play("a link of version 1 with several files opens whole", async (page) => {
  await page.goto(home + releasedWithFiles.link);
  await page.reload();
  // A link with cases opens on those.
  await page.locator("#status", { hasText: "1 of 1 case passed" }).waitFor();
  await page.selectOption("#view", "result");
  await hasEachFile(page);
});

play("a draft of version 1 with several files opens whole", async (page) => {
  await page.evaluate(({ key, value }) => localStorage.setItem(key, JSON.stringify(value)), releasedWithFiles.draft);
  await page.reload();
  await page.click("#run");
  await hasEachFile(page);
});
