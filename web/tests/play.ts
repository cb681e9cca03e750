// Drives the playground in Chromium.
import assert from "node:assert/strict";
import { test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { browser } from "./open.ts";
import { home, linkTo } from "./serve.ts";

/** The page must log no error, open no dialog, and ask no other host. */
export function play(name: string, check: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
  test(name, async () => {
    const [context, faults] = [await browser.newContext(options), [] as string[]];
    context.setDefaultTimeout(20_000);
    const page = await context.newPage();
    page.on("console", (message) => message.type() === "error" && !message.text().includes("503") && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => (dialog.type() === "prompt" ? dialog.accept("new.trp") : faults.push(dialog.message()) && dialog.dismiss()));
    context.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
    await page.goto(home);
    await check(page).finally(() => context.close());
    assert.deepEqual(faults, []);
  });
}

/** The status, the output and the messages, once a run is over. */
export async function ended(page: Page) {
  await page.locator("#stop:disabled").waitFor();
  return (await page.locator("#answer > :not(#page)").allTextContents()).join("|");
}

export async function type(page: Page, program: string) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(program);
}

export async function run(page: Page, program: string, language = "treep", view = "result") {
  await page.selectOption("#open", "new");
  await page.selectOption("#language", language);
  await type(page, program);
  await page.selectOption("#view", view);
  return ended(page);
}

/** Opens a link, and waits for its run. */
export async function visit(page: Page, work: object, step = 0) {
  await page.goto("about:blank");
  await page.goto(home + linkTo(work, step));
  await page.locator("#open option:text('From a link')").waitFor({ state: "attached" });
  return ended(page);
}

export async function choose(page: Page, item: string) {
  await page.click("#menu summary");
  await page.click(`#${item}`);
}

export const program = (page: Page) => page.locator(".cm-content").innerText();
export const texts = (page: Page, selector: string) => page.locator(selector).allTextContents();
export const draftNames = async (page: Page) => (await texts(page, "optgroup[label='Your work'] option")).map((text) => text.split(" · ")[0]);

export async function openLesson(page: Page, number: number) {
  await page.selectOption("#open", await page.locator("optgroup[label=Lessons] option").nth(number - 1).getAttribute("value"));
}
