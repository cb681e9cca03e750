// Each view with its task, and the fields that stand for the command's flags.
import type { Task } from "./request.ts";

type Options = Record<string, string>;

export interface Field {
  label: string;
  /** What it means when it is empty. A field without that is a box to tick. */
  hint?: string;
}

export const FIELDS = {
  "why-not": { label: "Rule on line", hint: "1" },
  unfold: { label: "Unfold all steps" },
  "max-nodes": { label: "Most terms", hint: "the usual" },
  by: { label: "By relation", hint: "any rule" },
  top: { label: "Top steps only" },
  for: { label: "Goal", hint: "a pattern" },
  always: { label: "Invariant", hint: "a pattern" },
  ltl: { label: "Formula", hint: "[] <> {a pattern}" },
  fair: { label: "Fair to", hint: "nobody; or rules, or a variable" },
  depth: { label: "Most steps", hint: "any" },
  order: { label: "Order", hint: "any; or lpo f > g, kbo …, poly …" },
  first: { label: "First term", hint: "" },
  second: { label: "Second term", hint: "" },
  "max-steps": { label: "Step limit", hint: "none" },
  timeout: { label: "Time limit", hint: "10 seconds" },
  "max-memory": { label: "Memory limit", hint: "256 MiB" },
} satisfies Record<string, Field>;

export type FieldName = keyof typeof FIELDS;
export const LIMITS: FieldName[] = ["max-steps", "timeout", "max-memory"];

export interface View {
  title: string;
  group: string;
  /** Without one, the cases are run. */
  task?: (options: Options) => Task;
  fields?: FieldName[];
  /** Why it cannot be run with these fields, if it cannot. */
  objection?: (options: Options) => string | undefined;
  /** Whether it draws a page, which then has all that is printed. */
  page?: boolean;
  /** Whether it runs a term, and is not about all of them. */
  term?: boolean;
}

export function natural(text: string | undefined): number | undefined {
  const number = Number.parseInt(text ?? "");
  return number >= 0 ? Math.min(number, 2 ** 31) : undefined;
}

function given(text: string | undefined): string | undefined {
  return text?.trim() || undefined;
}

function run(title: string, task: (options: Options) => object, more: Partial<View> = {}): View {
  return { title, group: "Run", term: true, task: (options) => ({ name: "run", ...task(options) }), ...more };
}

function explore(title: string, task: View["task"], fields: FieldName[] = []): View {
  return { title, group: "Explore", term: true, page: true, task, fields };
}

function prove(title: string, task: View["task"], fields: FieldName[] = []): View {
  return { title, group: "Prove", page: true, task, fields };
}

function graph(options: Options, top: boolean): Task {
  return { name: "graph", svg: true, max_nodes: natural(options["max-nodes"]) || 60, top, by: given(options.by) };
}

function search(options: Options): Task {
  const moves = { top: Boolean(options.top), by: given(options.by), depth: natural(options.depth) };
  return { name: "search", goal: given(options.for), always: given(options.always), ...moves };
}

function oneQuestion(options: Options): string | undefined {
  return given(options.for) && given(options.always) ? "A search has a goal or an invariant. Empty one of the two fields." : undefined;
}

function formula(options: Options): Task {
  const fair = given(options.fair) === "rules" ? "" : given(options.fair);
  return { name: "search", ltl: options.ltl ?? "", fair, top: Boolean(options.top), by: given(options.by) };
}

function needsFormula(options: Options): string | undefined {
  return given(options.ltl) ? undefined : "Type a formula, and run it.";
}

function completion(options: Options): Task {
  const decide = given(options.first) && given(options.second) ? [options.first, options.second] : undefined;
  return { name: "complete", explain: false, order: given(options.order), decide };
}

export const views = new Map<string, View>([
  ["result", run("Result", () => ({}))],
  ["steps", run("Steps", () => ({}), { page: true })],
  ["trace", run("Trace", () => ({ trace: true }))],
  ["explain", run("Explanation", (options) => ({ explain: true, unfold: Boolean(options.unfold) }), { fields: ["unfold"] })],
  ["derivation", run("Derivation", () => ({ derivation: "text" }), { page: true })],
  ["why", run("Why this result?", () => ({ why: true }))],
  ["why-not", run("Why not this rule?", (options) => ({ "why-not": given(options["why-not"]) ?? "1" }), { fields: ["why-not"] })],
  ["stats", run("Statistics", () => ({ stats: true }))],
  ["tests", { title: "Cases and properties", group: "Run" }],
  ["rules", { title: "Grammar and rules", group: "Run", page: true, task: () => ({ name: "typeset", latex: false }) }],
  ["latex", { title: "Grammar and rules in LaTeX", group: "Run", task: () => ({ name: "typeset", latex: true }) }],
  ["graph", explore("Graph of all steps", (options) => graph(options, false), ["by", "max-nodes"])],
  ["transitions", explore("Graph of top steps", (options) => graph(options, true), ["max-nodes"])],
  ["search", { ...explore("Search", search, ["for", "always", "by", "depth", "top"]), objection: oneQuestion }],
  ["formula", { ...explore("Temporal formula", formula, ["ltl", "fair", "by", "top"]), objection: needsFormula }],
  ["programs", { ...explore("Comparison of all files", () => ({ name: "compare", json: false })), term: false }],
  ["comparison", explore("Comparison of styles", () => ({ name: "compare", json: false }))],
  ["strategies", explore("Comparison of strategies", () => ({ name: "compare", json: false, strategies: true }))],
  ["saturation", explore("Saturation", (options) => ({ name: "saturate", explain: false, max_nodes: natural(options["max-nodes"]) || 100_000 }), ["max-nodes"])],
  ["termination", prove("Proof of termination", (options) => ({ name: "prove", property: "termination", order: given(options.order) }), ["order"])],
  ["confluence", prove("Proof of confluence", () => ({ name: "prove", property: "confluence" }))],
  ["pairs", prove("Critical pairs", () => ({ name: "pairs" }))],
  ["completion", prove("Completion", completion, ["order", "first", "second"])],
  ["unification", prove("Unification", (options) => ({ name: "unify", explain: false, terms: [options.first ?? "", options.second ?? ""] }), ["first", "second"])],
]);

/** The view that does what a flag or a subcommand does. */
export const VIEW_OF: Record<string, string | undefined> = {
  "-t": "trace",
  "--trace": "trace",
  "--explain": "explain",
  "--html": "steps",
  "--derivation": "derivation",
  "--why": "why",
  "--why-not": "why-not",
  "--stats": "stats",
  "--strategies": "strategies",
  "rewrite test": "tests",
  "rewrite typeset": "rules",
  "rewrite graph": "graph",
  "rewrite search": "search",
  "rewrite compare": "comparison",
  "rewrite compare --strategies": "strategies",
  "rewrite saturate": "saturation",
  "rewrite prove termination": "termination",
  "rewrite prove confluence": "confluence",
  "rewrite pairs": "pairs",
  "rewrite complete": "completion",
  "rewrite unify": "unification",
};
