// The playground's examples and lessons, from `examples/` and the tutorial.
import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Marked, Renderer, type Tokens } from "marked";
import { parse } from "shell-quote";
import type { Content, Example, Lesson } from "../src/content.ts";
import type { Language } from "../src/request.ts";
import { VIEW_OF, views } from "../src/views.ts";
import { type Work, blank, languageOf } from "../src/work.ts";
import { requestOf } from "./command.ts";

/** What an example needs in order to show something. */
const SAMPLES: Record<string, Partial<Work>> = {
  "programs/word-count.trp": { input: "a rule rewrites a term, and a term is a tree\n" },
  "programs/json.trp": { input: '{"users": [{"name": "Ada"}, {"name": "Bo"}]}\n', arguments: "users 0 name" },
  "programs/lambda.trp": { input: "(\\f: Int -> Int. f (f 1)) (\\n: Int. n + n)\n" },
  "programs/alarms.trp": { input: "INFO up\nERROR the disk is full\n" },
  "treep/log-report.trp": { input: "09:00 INFO up\n09:05 WARN slow\n09:06 INFO ok\n" },
  "course/start.trp": { view: "tests" },
  "course/binders-start.trp": { view: "tests" },
  "semantics/types.trp": { view: "rules" },
  "semantics/diamond.trp": { options: { timeout: "60" } },
  "circuit/phases.trp": { view: "programs" },
  "bags/peterson.trp": { view: "formula", options: { by: "step", fair: "p", ltl: "[] ({all (pc 0 ready) _...} -> <> {all (pc 0 inside) _...})" } },
  "sprig/main.trp": { arguments: "run primes.sprig" },
};
/** The files that go with an example. */
const COMPANIONS: Record<string, string[]> = {
  "course/start.trp": ["cases.txt", "handout.md"],
  "course/binders-start.trp": ["binders-cases.txt", "binders-helpers.trp", "binders-handout.md"],
  "circuit/phases.trp": ["pairs.trep", "holes.treacle", "strategies.rho"],
  "sprig/main.trp": ["syntax.trp", "eval.trp", "primes.sprig"],
};
/** A server needs sockets, modules and helpers are no programs, and the class's submissions are there to be wrong. */
const LEFT_OUT = /server|programs.stack|sprig.(syntax|eval)|binders-(helpers|solution)|class/;

function examples(folder: string): Example[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => name.replaceAll("\\", "/"));
  const read = (...path: string[]): string => readFileSync(join(folder, ...path), "utf8");
  return names.sort().flatMap((title) => {
    const language = languageOf(title);
    if (!language || LEFT_OUT.test(title)) return [];
    const files = (COMPANIONS[title] ?? []).map((name) => ({ name, text: read(dirname(title), name) }));
    const view = title.startsWith("compare/") ? "comparison" : "result";
    return { title, work: { ...blank, language, program: read(title), file: basename(title), files, view, ...SAMPLES[title] } };
  });
}

/** The work for a line like `echo some text | rewrite -t file`. */
function workOf(line: string, files: Map<string, string>, languages: Language[]): Work {
  const words = parse(line).map((word) => (typeof word === "string" ? word : "|"));
  const own = words.slice(words.indexOf("rewrite") + 1);
  const read = (path: string): string => {
    const text = files.get(path);
    if (text === undefined) throw new Error(`the tutorial has no file for \`${line}\``);
    return text;
  };
  const input = words[0] === "echo" ? `${words.slice(1, words.indexOf("|")).join(" ")}\n` : "";
  const { language, name, program, term = "", settings, task, files: others = {} } = requestOf(own, input, read, languages);
  const commands = [`rewrite ${own[0]} ${own[1]}`, `rewrite ${own[0]}`, ...own];
  const rivals = Object.entries(others).map(([file, text]) => ({ name: file, text }));
  const special = task?.ltl ? "formula" : rivals.length > 0 && "programs";
  const view = special || (commands.map((command) => VIEW_OF[command]).find(Boolean) ?? "result");
  const [first, second] = (task?.terms ?? task?.decide ?? []) as string[];
  const fields = Object.entries({ order: task?.order, ltl: task?.ltl, by: task?.by, first, second });
  const options = Object.fromEntries(fields.filter((entry): entry is [string, string] => typeof entry[1] === "string"));
  return { ...blank, language, program, file: files.has(name) ? name : "", files: rivals, term, input, settings, view, options };
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** What a lesson's button does, in the words of the page. */
function described({ view, term, input, settings, options, file, program }: Work): string {
  const parts = [`<b>${views.get(view)?.title}</b> of <code>${escaped(term || file || program)}</code>`];
  const more = { ...settings, ...options, input: input.trim() };
  parts.push(...Object.entries(more).filter(([, value]) => value).map(([name, value]) => `${name} <code>${escaped(value)}</code>`));
  return parts.join(", ");
}

function lesson(root: string, section: string, files: Map<string, string>, languages: Language[]): Lesson {
  const title = section.slice("## ".length, section.indexOf("\n"));
  const works: Work[] = [];
  const code = (token: Tokens.Code): string => {
    const [kind, file] = token.lang?.split(" ") ?? [];
    if (file) files.set(file, `${token.text}\n`);
    if (kind !== "console") return new Renderer().code({ ...token, lang: undefined });
    const work = { ...workOf(token.text.slice("$ ".length, token.text.indexOf("\n")), files, languages), lesson: title };
    return `<p><button data-work="${works.push(work) - 1}">Run this</button> ${described(work)}</p>`;
  };
  const listings: string[] = [];
  const marked = new Marked();
  marked.use({
    renderer: {
      code,
      codespan: ({ text }: Tokens.Codespan): string => `<code data-flag="${escaped(text)}"></code>`,
      html: (): string => "",
      // The pages that the tutorial links to are not among the playground's files. A program is listed below the lesson.
      link: ({ text, href }: Tokens.Link): string => {
        const source = languageOf(href) && readFileSync(join(root, "docs", href), "utf8");
        if (source) listings.push(`<details><summary>${basename(href)}</summary><pre>${escaped(source)}</pre></details>`);
        return marked.parseInline(text, { async: false });
      },
    },
  });
  const html = marked.parse(section, { async: false }).replace("<p><strong>Exercise", '<p class="exercise"><strong>Exercise');
  const lines = (key: string): string[] => section.match(new RegExp(`(?<=^<!-- ${key}: ).*(?= -->$)`, "gm")) ?? [];
  const questions = lines("ask").map((line) => line.split(" ==> ")).map(([text = "", answers = ""]) => ({ text, answers: answers.split(" | ") }));
  const exercise = { cases: lines("case"), questions };
  if (exercise.cases.length + questions.length === 0) throw new Error(`lesson ${title} does not say when it is solved`);
  return { title, html: html + listings.join(""), works, exercise };
}

export function gather(root: string, languages: Language[]): Content {
  const sections = readFileSync(join(root, "docs/tutorial.md"), "utf8").split(/^(?=## )/m);
  const files = new Map<string, string>();
  const lessons = sections.filter((section) => /^## \d/.test(section)).map((section) => lesson(root, section, files, languages));
  return { languages, lessons, examples: examples(join(root, "examples")) };
}
