// What `tools/views/src/page.js` gives to `semantics.ts`, and the data that `lane.rs` writes for both.

interface Branch {
  label: string;
  marked: boolean;
  children: Branch[];
  /** The width of its own box, and that of all below it. */
  width: number;
  span: number;
}

interface Use {
  rule: number | null;
  /** The term and its result in the program's notation, if it has one. */
  judgment: string | null;
  name: string;
  term: string;
  result: string;
  premises: Use[];
  isCut: boolean;
}

interface Evaluation {
  title: string;
  rule: number | null;
  term: string;
  verdict: boolean | null;
  steps: Step[];
  last: Beneath;
}

interface Beneath {
  evaluations: Evaluation[];
  omitted: number;
}

interface Step {
  title: string;
  rule: number | null;
  place: string;
  before: string;
  after: string;
  bindings: [string, string][];
  beneath: Beneath;
  uses?: Use[];
}

interface Lane {
  setup: number;
  derivation?: Use[];
  /** The same lane without the program's notation. */
  plain?: Lane;
}

declare const GAP: number;
declare const HEIGHT: number;
declare const data: { kind: string; lanes: Lane[]; plainGraph?: string };
declare const position: number;
declare function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement;
declare function termPanel(heading: string, role: string, outline: string): HTMLElement;
declare function show(wanted: number): void;
declare function showSource(rules: (number | null)[]): void;
