// What `tools/views/src/page.rs` and `data.rs` write into a page.

/** A term's text, with each subterm between braces. A marked one opens with `{!`. */
export type Outline = string;
export type RuleId = number;

export interface Use {
  rule: RuleId | null;
  /** The term and its result in the program's notation, if it has one. */
  judgment: string | null;
  name: string;
  term: string;
  result: string;
  premises: Use[];
  isCut: boolean;
}

export interface Evaluation {
  title: string;
  rule: RuleId | null;
  term: string;
  verdict: boolean | null;
  steps: Step[];
  last: Beneath;
}

export interface Beneath {
  evaluations: Evaluation[];
  omitted: number;
}

export interface Step {
  title: string;
  rule: RuleId | null;
  place: string;
  before: Outline;
  after: Outline;
  bindings: [string, string][];
  beneath: Beneath;
  uses?: Use[];
  /** In a graph, the number of the arrow that it follows. */
  edge?: number | null;
  /** How many steps of the library come before it, and are not shown. */
  folded?: number;
  /** Whether it only tries a rule in vain, or settles a choice. */
  isIdle?: boolean;
}

export interface Lane {
  name: string;
  start: Outline;
  /** How many steps lead from the whole program to that term. */
  setup: number;
  steps: Step[];
  outcome: string;
  omitted: string | null;
  derivation?: Use[];
  /** The same lane without the program's notation. */
  plain?: Lane;
}

/** A source's index, and where a rule starts and ends in it. */
export type Span = [number, number, number];

export interface Source {
  name: string;
  text: string;
}

export interface Data {
  title: string;
  kind: "run" | "comparison" | "graph" | "search";
  lanes: Lane[];
  parting: [number, string] | null;
  sources: Source[];
  rules: Record<RuleId, Span | undefined>;
  graph: string;
  plainGraph: string | null;
  tree: Lane | null;
}

export function dataOf(page: Document): Data | undefined {
  const text = page.getElementById("data")?.textContent;
  if (!text) return undefined;
  const drawing = (id: string): string | null => page.getElementById(id)?.innerHTML ?? null;
  return { ...(JSON.parse(text) as Data), graph: drawing("svg") ?? "", plainGraph: drawing("plain-svg") };
}
