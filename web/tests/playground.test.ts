// Drives `web/dist`, served from a folder of a server on loopback.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { deflateRawSync, gzipSync } from "node:zlib";
import type { BrowserContextOptions, Page } from "playwright-core";
import { browser, root } from "./open.ts";

const dist = join(root, "web/dist");
const files = new Map(readdirSync(dist).map((name) => [name, readFileSync(join(dist, name))]));
const TYPES: Record<string, string> = { html: "text/html", js: "text/javascript", css: "text/css" };
const server = createServer((request, response) => {
  const name = request.url!.replace("/play/", "") || "index.html";
  response.writeHead(files.has(name) ? 200 : 404, { "content-type": TYPES[name.split(".")[1]!] ?? "application/octet-stream" });
  response.end(files.get(name));
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
after(() => server.close());
const home = `http://127.0.0.1:${(server.address() as AddressInfo).port}/play/`;
const linkTo = (work: object, step = 0) => `#v=1&work=${deflateRawSync(JSON.stringify(work)).toString("base64url")}&step=${step}`;

/** The page must log no error, open no dialog, and ask no other host. */
function play(name: string, check: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
  test(name, async () => {
    const [context, faults] = [await browser.newContext(options), [] as string[]];
    const page = await context.newPage();
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()) && void dialog.dismiss());
    context.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
    await page.goto(home);
    await check(page).finally(() => context.close());
    assert.deepEqual(faults, []);
  });
}

async function ended(page: Page) {
  await page.locator("#stop:disabled").waitFor();
  return (await page.locator("#results > :not(#page)").allTextContents()).join("|");
}

async function type(page: Page, program: string) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(program);
}

async function run(page: Page, program: string, language = "treep", view = "result") {
  await page.selectOption("#open", "new");
  await page.selectOption("#language", language);
  await type(page, program);
  await page.selectOption("#view", view);
  return ended(page);
}

const program = (page: Page) => page.locator(".cm-content").innerText();
const view = (page: Page) => page.frameLocator("iframe");

test("it loads in at most 2 MB, compressed", () => {
  assert.ok([...files.values()].reduce((sum, file) => sum + gzipSync(file).length, 0) <= 2_000_000);
});

play("each command of each lesson prints what the tutorial shows", async (page) => {
  let commands = 0;
  for (const option of await page.locator("optgroup[label=Lessons] option").all()) {
    await page.selectOption("#open", await option.getAttribute("value"));
    for (const button of await page.locator("#lesson button").all()) {
      await button.click();
      const shown = (await button.evaluate((it) => it.parentElement!.previousElementSibling!.textContent!)).trim().split("\n");
      await ended(page);
      const isPage = (await page.locator("iframe").count()) > 0;
      const printed = isPage ? await view(page).locator("body").innerText() : await page.locator("#results").innerText();
      const expected = isPage ? /comparison|YES|NO/ : new RegExp(shown.at(-1)!.trim().replace(/\W/g, "\\$&"));
      assert.match(printed, expected, shown[0]);
      commands += 1;
    }
  }
  assert.equal(commands, readFileSync(join(root, "docs/tutorial.md"), "utf8").match(/^\$ /gm)!.length);
});

play("each example runs", async (page) => {
  const options = await page.locator("optgroup[label=Examples] option").all();
  assert.ok(options.length > 20);
  for (const option of options) {
    await page.selectOption("#open", await option.getAttribute("value"));
    await page.click("#run");
    const name = await option.innerText();
    assert.match(await ended(page), name === "course/start.trp" ? /cases? passed/ : /^Done\./, name);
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
    ["termination", "h1", "YES"],
    ["confluence", "h1", "YES"],
  ] as const) {
    await run(page, rules, "treep", name);
    assert.ok((await view(page).locator(selector).textContent())!.includes(text), name);
  }
  assert.match(await run(page, rules, "treep", "tests"), /0 of 1 case passed/);
  assert.match(await run(page, "(f a --> b) |- f c", "treep", "why"), /`a` does not match `c`/);
  assert.match(await run(page, "1 + 2", "ae", "derivation"), /PlusE/);
  await run(page, '##length (##file "-")');
  await page.click("summary");
  await page.fill("#input", "four");
  await page.click("#run");
  assert.equal(await ended(page), "Done.|4\n|");
});

play("a link holds the program and the step, and opening one keeps the visitor's work", async (page) => {
  await run(page, "(f _n --> ##+ n 1) |- f (f 1)", "treep", "steps");
  await view(page).locator("#last").click();
  await page.click("#share");
  await page.waitForURL(/step=5$/);
  const link = page.url();
  await run(page, "my own work");
  await page.reload();
  assert.equal(await program(page), "my own work");
  await page.goto(link);
  await view(page).locator("#position", { hasText: "5 / 5" }).waitFor();
  await type(page, "changed");
  await page.waitForURL(home);
  await page.reload();
  assert.equal(await program(page), "changed");
  await page.selectOption("#open", await page.locator("option", { hasText: "my own work" }).getAttribute("value"));
  assert.equal(await program(page), "my own work");
});

// This is format 1, as it was released. It must open for ever.
play("a link of the first format opens", async (page) => {
  await page.goto(`${home}#v=1&work=PYrRCQIxEAVbWd535P4j2kJqCLJZA3d7YbNR5LiCrMPGRAX_ZobZMGeVkYURYdcVAc1Wsbwgosy10YmS0uFMqZQjTRO9nghwtv-QFAFV23BEICCbjIXV-087u1eVjrihu2VneSB-sF4ce8Ct8v0buHXsbw&step=1`);
  await view(page).locator("#position", { hasText: "1 /" }).waitFor();
  assert.equal(await ended(page), "Done.|Off\n|");
  assert.equal(await page.inputValue("select[name=strategy]"), "strict");
});

play("a link's text stays text, and a bad link gets a message", async (page) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  await page.goto(home + linkTo({ language: "treep", program: `(f --> "${markup}") |- f`, view: "steps" }));
  assert.ok((await view(page).locator("#source").innerText()).includes(markup));
  assert.ok((await ended(page)).includes(markup));
  assert.equal((await page.locator("img[src=x]").count()) + (await view(page).locator("img").count()), 0);
  for (const [fragment, cause] of [
    [linkTo({ program: "a" }).slice(0, 18), "cut short"],
    [linkTo({ program: "a", language: "constructor" }), "damaged"],
    [linkTo({ program: "a".repeat(5e6) }), "over 4 MiB"],
    ["#v=2&work=", "later version"],
  ]) {
    await page.goto(home + fragment);
    await page.locator("#status", { hasText: cause }).waitFor();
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
    await page.locator(".cm-content").focus();
    await page.keyboard.press("Tab");
    assert.equal(await page.evaluate("document.activeElement.tagName"), "SUMMARY");
  },
  { viewport: { width: 360, height: 700 }, colorScheme: "dark" },
);

const released = JSON.parse(readFileSync(join(root, "tests/release/playground.json"), "utf8"));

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
