// The playground's examples and lessons, from `examples/` and the tutorial.
import { readFileSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { Marked, Renderer, type Tokens } from "marked";
import { parse } from "shell-quote";
import type { Content, Entry } from "../src/content.ts";
import type { Language } from "../src/request.ts";
import { type Work, blank } from "../src/work.ts";
import { requestOf } from "./command.ts";

/** What an example needs in order to show something. */
const SAMPLES: Record<string, Partial<Work>> = {
  "programs/word-count.trp": { input: "a rule rewrites a term, and a term is a tree\n" },
  "programs/json.trp": { input: '{"users": [{"name": "Ada"}, {"name": "Bo"}]}\n', arguments: "users 0 name" },
  "programs/lambda.trp": { input: "(\\f: Int -> Int. f (f 1)) (\\n: Int. n + n)\n" },
  "programs/alarms.trp": { input: "INFO up\nERROR the disk is full\n" },
  "treep/log-report.trp": { input: "09:00 INFO up\n09:05 WARN slow\n09:06 INFO ok\n" },
  "course/start.trp": { view: "tests" },
  "semantics/types.trp": { view: "rules" },
};
/** A server needs sockets, a module, Sprig and the second homework need other files, and the class's submissions are there to be wrong. */
const LEFT_OUT = /server|programs.stack|sprig|binders|class/;

function examples(folder: string, languages: Language[]): Entry[] {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((it) => it.replaceAll("\\", "/"));
  return files.sort().flatMap((file) => {
    const language = languages.find((it) => it.extensions.includes(extname(file).slice(1)))?.name;
    if (!language || LEFT_OUT.test(file)) return [];
    const [program, view] = [readFileSync(join(folder, file), "utf8"), file.startsWith("compare/") ? "comparison" : "result"];
    return { title: file, works: [{ ...blank, language, program, view, ...SAMPLES[file] }] };
  });
}

/** The work for a line like `echo 'text' | rewrite -t file | tail`. */
function workOf(line: string, files: Map<string, string>, languages: Language[]): Work {
  const words = parse(line).map((it) => (typeof it === "string" ? it : "|"));
  const start = words.indexOf("rewrite") + 1;
  const read = (path: string): string => {
    const text = files.get(path);
    if (text === undefined) throw new Error(`the tutorial has no file for \`${line}\``);
    return text;
  };
  const own = words.slice(start, [...words, "|"].indexOf("|", start));
  const { language, program, term, input, settings, task } = requestOf(own, words[0] === "echo" ? `${words[1]}\n` : "", read, languages);
  const named: Record<string, unknown> = { compare: "comparison", prove: task?.property, complete: "completion", test: "tests" };
  const view = named[task?.name ?? ""] ?? ["trace", "explain", "why", "derivation"].find((it) => task?.[it]) ?? "result";
  return { ...blank, language, program, term: term ?? "", input, settings, view: String(view) };
}

function lessons(tutorial: string, languages: Language[]): Entry[] {
  const files = new Map<string, string>();
  const sections = tutorial.split(/^(?=## )/m).filter((it) => /^## \d/.test(it));
  return sections.map((section) => {
    const works: Work[] = [];
    const code = (token: Tokens.Code): string => {
      const [kind, file] = token.lang?.split(" ") ?? [];
      if (file) files.set(file, `${token.text}\n`);
      const commands = kind === "console" ? (token.text.match(/(?<=^\$ ).*/gm) ?? []) : [];
      const button = (line: string): string => `<p><button data-work="${works.push(workOf(line, files, languages)) - 1}">Run this</button></p>`;
      return new Renderer().code({ ...token, lang: undefined }) + commands.map(button).join("");
    };
    const marked = new Marked({ renderer: { code } });
    // The pages that the tutorial links to are not among the playground's files.
    marked.use({ renderer: { link: (token: Tokens.Link): string => marked.parseInline(token.text, { async: false }) } });
    return { title: section.slice(3, section.indexOf("\n")), html: marked.parse(section, { async: false }), works };
  });
}

export function gather(root: string, languages: Language[]): Content {
  const tutorial = readFileSync(join(root, "docs/tutorial.md"), "utf8");
  return { languages, lessons: lessons(tutorial, languages), examples: examples(join(root, "examples"), languages) };
}
