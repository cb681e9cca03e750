// A command line of `rewrite` as a request to the engine, for the tutorial's lessons and the conformance suites.
import { extname } from "node:path";
import { parseArgs } from "node:util";
import type { Language, Request, Task } from "../src/request.ts";

const FLAGS = "explain unfold why raw stats strict typed ast json coverage top strategies".split(" ");
const VALUES = "lang term why-not match max-steps max-memory timeout strategy output minus derivation for format max-nodes by always depth order decide ltl fair".split(" ");
const SETTINGS = "strategy typed output ast minus".split(" ");
const WITHOUT_VALUE: Record<string, string | undefined> = { "--derivation": "--derivation=text", "--fair": "--fair=" };
const SUBCOMMANDS = "check compare graph search prove complete pairs unify saturate typeset test".split(" ");

/** Throws if the playground has no such option. */
export function requestOf(words: string[], input: string, read: (path: string) => string, languages: Language[]): Request {
  const options = {
    ...Object.fromEntries(FLAGS.map((name) => [name, { type: "boolean" } as const])),
    ...Object.fromEntries(VALUES.map((name) => [name, { type: "string" } as const])),
    ...({ trace: { type: "boolean", short: "t" }, quiet: { type: "boolean", short: "q" }, text: { type: "string", short: "e" } } as const),
  };
  const args = words.map((word, at) => (word === "--derivation" && /^(text|latex)$/.test(words[at + 1] ?? "") ? word : (WITHOUT_VALUE[word] ?? word)));
  const { values: given, positionals } = parseArgs({ args, options, allowPositionals: true });
  const values: Record<string, string | boolean | undefined> = given;
  const text = (name: string): string | undefined => values[name]?.toString();
  const subcommand = SUBCOMMANDS.includes(positionals[0] ?? "") ? positionals.shift() : undefined;
  const property = subcommand === "prove" ? positionals.shift() : undefined;
  // The second term of --decide is taken for a word of its own, and comes last.
  const decide = text("decide") === undefined ? undefined : [text("decide"), positionals.splice(positionals.indexOf(words[words.indexOf("--decide") + 2] ?? ""), 1)[0]];
  const terms = subcommand === "unify" ? positionals.splice(0, 2) : undefined;
  const name = given.text === undefined ? (positionals.shift() ?? "") : "<program>";
  const languageOf = (file: string): string => languages.find((it) => it.extensions.includes(extname(file).slice(1).toLowerCase()))?.name ?? "treep";
  const language = text("lang") ?? languageOf(name);
  const rivals = subcommand === "compare" ? positionals.splice(0) : [];
  const isExploring = subcommand === "search" || subcommand === "graph";
  const settings = [...SETTINGS, ...(isExploring ? [] : ["by"]), ...(language === "treep" ? [] : ["derivation"])].filter((it) => values[it]);
  const task: Task = {
    ...{ json: false, coverage: false, top: false, explain: false, ...values },
    ...{ property, goal: text("for"), svg: values.format === "svg", max_nodes: Number(values["max-nodes"] ?? (subcommand === "saturate" ? 100_000 : 60)) },
    decide,
    terms,
    latex: values.format === "latex",
    depth: values.depth === undefined ? undefined : Number(values.depth),
    derivation: language === "treep" ? values.derivation : undefined,
    name: subcommand ?? "run",
  };
  const [, amount = "1", unit = "G"] = /^(\d+)([KMG])$/.exec(text("max-memory") ?? "") ?? [];
  return {
    ...{ language, name, task, input, page: false, width: 100, strict: values.strict === true },
    program: given.text ?? (terms && !name ? "" : read(name)),
    files: Object.fromEntries(rivals.map((file) => [file, read(file)])),
    rivals: Object.fromEntries(rivals.map((file) => [file, languageOf(file)])),
    term: text("term"),
    arguments: positionals,
    settings: Object.fromEntries(settings.map((it) => [it, values[it] === true ? "yes" : String(values[it])])),
    steps: values["max-steps"] === undefined ? undefined : Number(values["max-steps"]),
    memory: Number(amount) * 1024 ** " KMG".indexOf(unit),
    seconds: Number(values.timeout ?? (/prove|complete|saturate/.test(subcommand ?? "") ? 10 : 60)),
  };
}
