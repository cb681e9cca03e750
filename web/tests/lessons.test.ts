// Each lesson's exercise takes its right answers, and refuses plausible wrong ones.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { ended, openLesson, play, texts, type } from "./play.ts";

/** Changes to the lesson's own program, and the answers to its questions. */
type Attempt = { edits?: [string | RegExp, string][]; answers?: string[] };
const before = (marker: string, text: string): Attempt => ({ edits: [[marker, `${text}\n${marker}`]] });
const says = (...answers: string[]): Attempt => ({ answers });

const OR = 'claim ::= (part _a) "or" (claim _b) --> either a b\nclaim ::= (part _a) --> a\n';
const EITHER = "either yes _ --> yes\neither no _b --> b";
const AND: Attempt["edits"] = [["(if _e _e _e)", "(if _e _e _e) (and _e _e)"], ["# test", "step (##in _E (and yes _e)) --> ##in E e\nstep (##in _E (and no _e)) --> ##in E no\n# test"]];
const TURNS: [string, string] = ["(idle _p) free _rest", "(idle _p) (free _p) _rest"];

const LESSONS: { wrong: Attempt[]; right: Attempt[] }[] = [
  { wrong: [says("2"), says("10")], right: [says("3"), says("Three steps.")] },
  { wrong: [says("2"), says("0")], right: [says("3")] },
  { wrong: [before("((add z)", "(half (s (s $n))) = (s $n);")], right: [before("((add z)", "(half z) = z; (half (s (s $n))) = (s (half $n));")] },
  { wrong: [says("trep"), says("treacle")], right: [says("rho"), says("RhoStratego")] },
  {
    wrong: [before("|-", "max _ _b --> b"), before("|-", "max _a _b | ##> a b --> a\nmax _a _b | ##< a b --> b")],
    right: [before("|-", "max _a _b | ##> a b --> a\nmax _ _b --> b")],
  },
  { wrong: [before("words #{", 'words "a b c" --> ["a" "b" "c"]')], right: [{ edits: [["\\1 found...", "found... \\1"]] }] },
  { wrong: [says("125", "first"), says("729", "second")], right: [says("729", "the first")] },
  { wrong: [says("red")], right: [says("green")] },
  {
    wrong: [{ edits: [["Off -> On;", "x -> x;"], ["flip Off", "flip Broken"]] }, { edits: [["flip Off", "flip Broken"]] }],
    right: [{ edits: [["flip Off", "try flip Broken"]] }, { edits: [["On;", "On <+ Broken -> Broken;"], ["flip Off", "flip Broken"]] }],
  },
  {
    wrong: [before("formula =", "downwards s term = s term;"), before("formula =", "downwards s term = upwards s term;")],
    right: [before("formula =", "downwards s term = all (downwards s) (s term);"), before("formula =", "downwards s = s | all (downwards s);")],
  },
  {
    wrong: [before("last [", 'last _ --> ##fail "no word"'), before("|-", 'last [] --> "no word"')],
    right: [before("|-", 'last _ --> ##fail "no word"'), before("last [", 'last [] --> ##fail "no word"')],
  },
  {
    wrong: [before("both yes", `claim ::= (simple _a) "or" (claim _b) --> either a b\n${EITHER}`)],
    right: [{ edits: [[/claim(?= ::= \(simple)|(?<="and" \()claim/g, "part"], ["both yes", `${OR}${EITHER}\nboth yes`]] }],
  },
  { wrong: [says("YES", "s z"), says("NO", "z")], right: [says("no", "s z")] },
  {
    wrong: [{ edits: [["##hole", "##hole (not _E)"]] }, { edits: [...AND, ["##hole", "##hole (not _E)"]] }],
    right: [{ edits: [...AND, ["##hole", "##hole (not _E) (and _E _e)"]] }],
  },
  { wrong: [says("rightmost-outermost")], right: [says("parallel-outermost")] },
  { wrong: [says("f(x,y)")], right: [says("f(x, x)")] },
  { wrong: [says("Treep")], right: [says("trep")] },
  {
    wrong: [{ edits: [TURNS, ["(idle p) free", "(idle p) (free p)"]] }],
    right: [{ edits: [TURNS, ["(idle p) free", "(idle p) (free (##- 3 p))"]] }],
  },
];

async function isSolved(page: Page, program: string, { edits = [], answers = [] }: Attempt) {
  await type(page, edits.reduce((text, [old, fresh]) => text.replace(old, () => fresh), program));
  for (const [index, answer] of answers.entries()) await page.locator(".exercise input").nth(index).fill(answer);
  await page.locator(".cm-content").focus();
  await page.evaluate("document.getElementById('verdict').replaceChildren()");
  await page.click("#run");
  await ended(page);
  return (await page.innerText("#verdict b")) === "✓ Solved.";
}

play("each exercise is solved by its right answers, and by no wrong one", async (page) => {
  assert.equal(await page.locator("optgroup[label=Lessons] option").count(), LESSONS.length);
  for (const [index, { wrong, right }] of LESSONS.entries()) {
    await openLesson(page, index + 1);
    const program = (await texts(page, ".cm-line")).join("\n");
    for (const attempt of [{}, ...wrong]) assert.ok(!(await isSolved(page, program, attempt)), `lesson ${index + 1}: ${JSON.stringify(attempt)}`);
    for (const attempt of right) assert.ok(await isSolved(page, program, attempt), `lesson ${index + 1}: ${await page.innerText("#verdict")}`);
  }
}, { viewport: { width: 1600, height: 1400 } });

play("a failing case is shown, and a reload keeps the lesson and what is solved", async (page) => {
  await openLesson(page, 5);
  await page.click("#run");
  await page.locator("#verdict pre", { hasText: "max 4 6" }).waitFor();
  await openLesson(page, 8);
  await page.fill(".exercise input", "green");
  await page.keyboard.press("Enter");
  await page.reload();
  assert.match(await page.innerText("#lesson"), /^8\. /);
  assert.deepEqual((await texts(page, "#open option")).filter((title) => title.endsWith("✓")), ["8. A pattern can search ✓"]);
  await openLesson(page, 10);
  await page.click("#lesson summary");
  assert.match(await page.innerText("#lesson details"), /innermost/);
});
