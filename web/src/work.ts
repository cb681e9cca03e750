// All that a visitor has typed and chosen. Links and the browser's storage hold it, so no field or view may ever go.
import { syntaxes } from "./syntax.ts";
import type { Request, Task } from "./request.ts";

export interface Work {
  language: string;
  program: string;
  term: string;
  input: string;
  arguments: string;
  settings: Record<string, string>;
  view: string;
}

interface View {
  title: string;
  task?: Task;
  page?: boolean;
}

const graph = (top: boolean): Task => ({ name: "graph", svg: true, max_nodes: 60, top });

export const views = new Map<string, View>([
  ["result", { title: "Result", task: { name: "run" } }],
  ["steps", { title: "Steps", task: { name: "run" }, page: true }],
  ["trace", { title: "Trace", task: { name: "run", trace: true } }],
  ["explain", { title: "Explanation", task: { name: "run", explain: true } }],
  ["derivation", { title: "Derivation", task: { name: "run", derivation: "text" }, page: true }],
  ["why", { title: "Why this result?", task: { name: "run", why: true } }],
  ["tests", { title: "Test cases" }],
  ["rules", { title: "Grammar and rules", task: { name: "typeset", latex: false }, page: true }],
  ["graph", { title: "Graph of all steps", task: graph(false), page: true }],
  ["transitions", { title: "Graph of top steps", task: graph(true), page: true }],
  ["comparison", { title: "Comparison of styles", task: { name: "compare", json: false }, page: true }],
  ["termination", { title: "Proof of termination", task: { name: "prove", property: "termination" }, page: true }],
  ["confluence", { title: "Proof of confluence", task: { name: "prove", property: "confluence" }, page: true }],
  ["completion", { title: "Completion", task: { name: "complete", explain: false } }],
]);

export const blank: Work = { language: "treep", program: "", term: "", input: "", arguments: "", settings: {}, view: "result" };

/** Takes what a link or the storage holds, which may be anything. */
export function workFrom(data: unknown): Work {
  const given = Object(data) as Record<string, unknown>;
  const text = (key: Exclude<keyof Work, "settings">): string => (typeof given[key] === "string" ? given[key] : blank[key]);
  if (typeof given.program !== "string" || !Object.hasOwn(syntaxes, text("language"))) throw new Error("it holds no program");
  const settings = Object.entries(Object(given.settings)).filter((it): it is [string, string] => typeof it[1] === "string");
  return {
    language: text("language"),
    program: given.program,
    term: text("term"),
    input: text("input"),
    arguments: text("arguments"),
    settings: Object.fromEntries(settings),
    view: views.has(text("view")) ? text("view") : blank.view,
  };
}

export function requestFor(work: Work, width: number): Request {
  const view = views.get(work.view);
  // AE draws its own derivations, as text.
  const isOwn = work.view === "derivation" && work.language !== "treep";
  return {
    language: work.language,
    name: `program.${syntaxes[work.language]?.extensions[0]}`,
    program: work.program,
    term: work.term.trim() || undefined,
    input: work.input,
    arguments: work.language === "treep" ? (work.arguments.match(/\S+/g) ?? []) : [],
    settings: isOwn ? { ...work.settings, derivation: "text" } : work.settings,
    task: isOwn ? { name: "run" } : view?.task,
    page: !isOwn && (view?.page ?? false),
    strict: false,
    width,
    memory: 256 * 2 ** 20,
    seconds: 10,
  };
}
