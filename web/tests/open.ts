// Opens the pages of `--html` in headless Chromium. REWRITE and CHROMIUM name other binaries.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type BrowserContextOptions, type Page, chromium } from "playwright-core";

type Check = (page: Page, texts: (selector: string) => Promise<string[]>) => Promise<void>;

export const root = fileURLToPath(new URL("../..", import.meta.url));
const rewrite = process.env.REWRITE ?? join(root, "target/release/rewrite");
const folder = mkdtempSync(join(tmpdir(), "rewrite-pages-"));
export const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens the page of a command. It must log no error, and fetch nothing but itself. */
export async function withPage(words: string[], check: Check, options: BrowserContextOptions = {}): Promise<void> {
  const file = join(mkdtempSync(join(folder, "page-")), "page.html");
  assert.ifError(spawnSync(rewrite, [...words, "--html", file], { cwd: root, stdio: "ignore" }).error);
  const [page, address, faults] = [await browser.newPage(options), pathToFileURL(file).href, [] as string[]];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  await page.goto(address);
  await check(page, (selector) => page.locator(selector).allTextContents());
  await page.close();
  assert.deepEqual(faults, []);
}
