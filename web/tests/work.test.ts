// A student's work: files, drafts, lessons and homework.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { strFromU8, unzipSync } from "fflate";
import type { Page } from "playwright-core";
import { choose, draftNames, ended, openLesson, play, program, run, texts, type, visit } from "./play.ts";
import { example, home } from "./serve.ts";

const file = (name: string, text: string | Buffer) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

async function upload(page: Page, item: string, files: ReturnType<typeof file>[]) {
  const chooser = page.waitForEvent("filechooser");
  await choose(page, item);
  await (await chooser).setFiles(files);
}

async function downloaded(page: Page, item: string) {
  const download = page.waitForEvent("download");
  await choose(page, item);
  return { name: (await download).suggestedFilename(), bytes: readFileSync(await (await download).path()) };
}

play("a program of several files opens, runs, writes and is downloaded", async (page) => {
  const main = '(##import "twice.trp") |- ##write "out.txt" (##show (twice 21))';
  await upload(page, "upload", [file("twice.trp", "(##export twice)\r\n(twice _n --> ##* 2 n)\r\n"), file("main.trp", main)]);
  await page.locator("#files", { hasText: "main.trp" }).waitFor();
  await page.click("#run");
  await ended(page);
  assert.deepEqual(await texts(page, "#files button"), ["main.trp", "twice.trp", "out.txt"]);
  const one = await downloaded(page, "download");
  assert.deepEqual([one.name, one.bytes.toString()], ["main.trp", main]);
  assert.equal(strFromU8(unzipSync((await downloaded(page, "download-all")).bytes)["out.txt"]!), "42");
  await page.click("#files :text('twice.trp')");
  await choose(page, "remove");
  await page.click("#notice button");
  await choose(page, "create");
  await page.reload();
  assert.deepEqual(await texts(page, "#files button"), ["main.trp", "twice.trp", "out.txt", "new.trp"]);
  await upload(page, "add", [file("picture.png", Buffer.from([0xff, 0xfe, 0xff]))]);
  await page.locator("#notice", { hasText: "not a text" }).waitFor();
});

play("a linked homework shows its handout and its cases at once", async (page) => {
  const handout = `${example("course/handout.md")}\n<img src=x onerror=alert(1)>\n\n[a link](javascript:alert(1))`;
  const files = [{ name: "cases.txt", text: example("course/cases.txt") }, { name: "handout.md", text: handout }];
  assert.match(await visit(page, { program: example("course/class/underscore.trp"), files, options: { "max-steps": "9999" } }), /^8 of 10 cases passed\.\|/);
  assert.match(await page.locator("#lesson").innerText(), /<img src=x/);
  assert.equal(await page.locator("#lesson :is(img, a)").count(), 0);
});

play("a draft has a name, is one in two tabs, and can be deleted only as it is", async (page) => {
  await run(page, "first");
  await page.fill("#name", "Sheet 3");
  const other = await page.context().newPage();
  await other.goto(home);
  await type(other, "second");
  await page.locator(".cm-content", { hasText: "second" }).waitFor();
  await type(page, "third");
  assert.deepEqual(await draftNames(page), ["Sheet 3"]);
  // A tab that the browser has put to sleep hears nothing of the other.
  await page.evaluate(() => {
    const key = Object.keys(localStorage).find((key) => key.startsWith("rewrite.draft."))!;
    const draft = JSON.parse(localStorage.getItem(key)!);
    localStorage.setItem(key, JSON.stringify({ ...draft, changed: draft.changed + 5, work: { ...draft.work, program: "newer" } }));
  });
  await choose(page, "delete");
  assert.match(await page.innerText("#notice"), /not deleted/);
  assert.equal(await program(page), "newer");
  await choose(page, "delete");
  assert.deepEqual(await draftNames(page), []);
  await page.click("#notice button");
  assert.deepEqual([await program(page), await draftNames(page)], ["newer", ["Sheet 3"]]);
});

play("Run this keeps the answer, which a reload shows beside its lesson", async (page) => {
  await openLesson(page, 5);
  await type(page, "my answer");
  await page.click("#lesson [data-work]");
  assert.match(await program(page), /gcd/);
  await page.getByRole("button", { name: "Back to your answer" }).click();
  await page.reload();
  assert.equal(await program(page), "my answer");
  assert.match(await page.innerText("#lesson"), /^5\. A guard/);
  await openLesson(page, 1);
  await openLesson(page, 5);
  assert.deepEqual([await program(page), await draftNames(page)], ["my answer", ["Lesson 5. A guard is a condition"]]);
});

play("the term is always in sight, runs alone, and an old result says that it is old", async (page) => {
  await visit(page, { program: "(a --> b) (b --> a) (double _x --> pair x x) |- a", term: "double 1" });
  assert.equal(await ended(page), "Done.|pair 1 1\n|");
  assert.ok(await page.isVisible("#term"));
  await type(page, "other");
  assert.match(await page.innerText("#status"), /before your last change/);
  await page.selectOption("#open", "examples programs/word-count.trp");
  await page.click("#run");
  assert.doesNotMatch(await ended(page), /#M/);
  assert.equal(await page.innerText("#in-use"), ": input");
});

play("a lesson and a message have controls in place of flags", async (page) => {
  for (let number = 1; number <= 18; number++) {
    await openLesson(page, number);
    const prose = await page.locator("#lesson > p").allInnerTexts();
    assert.doesNotMatch(prose.join(" "), /(^|\s)(-t\b|--[a-z]|:step|rewrite (test|prove|graph))|save this/i, `lesson ${number}`);
  }
  await openLesson(page, 2);
  await page.getByRole("button", { name: "Minus: zero" }).click();
  assert.match(await ended(page), /^Done\.[^]*\n0\n/);
  await visit(page, { program: "(n _k --> n (s k)) |- n z", view: "graph" });
  await page.locator(".outcome").getByRole("button", { name: "Most terms" }).click();
  assert.equal(await page.evaluate("document.activeElement.id"), "option-max-nodes");
});

play("a file that replaces another keeps the old text, and the archive opens again", async (page) => {
  await upload(page, "upload", [file("start.trp", "my answer")]);
  await page.locator("#files", { hasText: "start.trp" }).waitFor();
  await upload(page, "add", [file("start.trp", "the template")]);
  await page.locator("#notice", { hasText: "kept as start.old.trp" }).waitFor();
  await type(page, "x");
  const { bytes } = await downloaded(page, "download-all");
  await page.selectOption("#open", "new");
  await upload(page, "upload", [file("work.zip", bytes)]);
  await page.click("#files :text('start.old.trp')");
  assert.deepEqual([await program(page), await page.innerText("#run")], ["my answer", "Run start.trp"]);
  await choose(page, "make-program");
  await choose(page, "rename");
  await page.click("#run");
  assert.deepEqual([await texts(page, "#files button"), await ended(page)], [["new.trp", "start.trp"], "Done.|my answer\n|"]);
});

play("a full storage is said, and a view from before an edit is not downloaded", async (page) => {
  await run(page, "(a --> b) |- a", "treep", "steps");
  await type(page, "other");
  await choose(page, "download-view");
  assert.match(await page.innerText("#notice"), /before your last change/);
  await page.evaluate("Storage.prototype.setItem = () => { throw new Error('full'); }; 0");
  await upload(page, "add", [file("more.trp", "more")]);
  await page.locator("#notice", { hasText: "cannot store" }).waitFor();
});

play("an edit after one's own link goes to the same draft", async (page) => {
  await run(page, "mine");
  await page.click("#share");
  await page.reload();
  await type(page, "mine, and more");
  assert.deepEqual(await draftNames(page), ["Untitled"]);
});

play("new cases from a teacher come to the answer", async (page) => {
  const homework = (cases: string) => ({ program: "(f --> 0)", files: [{ name: "cases.txt", text: cases }] });
  await visit(page, homework("f ==> 1"));
  await type(page, "(f --> 1)");
  await visit(page, homework("f ==> 1\ng ==> 2"));
  await page.getByRole("button", { name: "Back to your answer" }).click();
  await page.click("#run");
  assert.match(await ended(page), /^1 of 2 cases passed/);
});

play("another tab is told of a delete, and can keep the work", async (page) => {
  await run(page, "precious");
  const other = await page.context().newPage();
  await other.goto(home);
  await choose(page, "delete");
  await other.getByRole("button", { name: "Keep it" }).click();
  assert.deepEqual(await draftNames(other), ["Untitled"]);
  assert.ok(await page.getByRole("button", { name: "Undo" }).isVisible());
});
