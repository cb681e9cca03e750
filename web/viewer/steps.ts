// One step, with its derivation and the guards that the reader can step into.
import type { Beneath, Evaluation, Lane, RuleId, Step, Use } from "./data.ts";
import { button, counted, element } from "./dom.ts";
import { termPanel } from "./terms.ts";

/** The levels of a derivation that are shown until more are asked for. */
const PROOF_LEVELS = 6;

export interface Context {
  /** The width of one term's panel, in `rem`. */
  room: number;
  usesNotation: boolean;
  light: (rules: (RuleId | null)[]) => void;
  /** A rule's text on one line. */
  textOf: (rule: RuleId | null) => string;
}

function proofTree(use: Use, levels: number, context: Context): HTMLElement {
  const above = (more: number): HTMLElement[] => use.premises.map((premise) => proofTree(premise, more, context));
  const more: HTMLElement = button("⋮ more", "Show the premises", () => more.replaceWith(...above(PROOF_LEVELS)));
  const premises = levels > 0 || use.premises.length === 0 ? above(levels - 1) : [more];
  const judgment = context.usesNotation ? use.judgment : null;
  return element(
    "div",
    "proof",
    element("div", "premises", ...premises, use.isCut ? "…" : ""),
    element("div", "conclusion", judgment ?? `${use.term} ⇓ ${use.result}`),
    button(use.name, "Show this rule", () => context.light([use.rule])),
  );
}

export function derivation(heading: string, uses: Use[], context: Context): HTMLElement[] {
  if (uses.length === 0) return [];
  const proofs = element("div", { className: "proofs", tabIndex: 0 }, ...uses.map((use) => proofTree(use, PROOF_LEVELS, context)));
  return [element("section", "reasons", element("h3", "", heading), proofs)];
}

/** A fold whose inside is made when it is first opened. Opening it lights its rule. */
function fold(className: string, summary: string, rule: RuleId | null, context: Context, inside: () => HTMLElement[]): HTMLElement {
  const made = element("details", className, element("summary", "", summary));
  made.ontoggle = (): void => {
    if (made.children.length === 1) made.append(...inside());
    if (rule !== null && made.open) context.light([rule]);
  };
  return made;
}

function evaluation({ title, rule, term, verdict, steps, last }: Evaluation, context: Context): HTMLElement {
  const sign = verdict === null ? "" : verdict ? "✓ " : "✗ ";
  const inner = (step: Step, index: number): HTMLElement =>
    fold("step", `${index + 1}. ${step.title}`, step.rule, context, () => [...change(step, context), ...evaluations(step.beneath, context)]);
  const inside = (): HTMLElement[] => [element("p", "place", title), ...steps.map(inner), ...evaluations(last, context)];
  return fold(verdict === false ? "guard failed" : "guard", `${sign}${term}`, rule, context, inside);
}

function evaluations(beneath: Beneath, context: Context): HTMLElement[] {
  const rest = beneath.omitted > 0 ? [element("p", "omitted", `… and ${beneath.omitted.toLocaleString("en")} more`)] : [];
  return [...beneath.evaluations.map((own) => evaluation(own, context)), ...rest];
}

function change(step: Step, context: Context): HTMLElement[] {
  const bindings = step.bindings.map(([name, value]) => element("li", "", `${name} = ${value}`));
  const before = termPanel("Before", "redex", step.before, context.room);
  const after = termPanel("After", "replacement", step.after, context.room);
  return [element("ul", "bindings", ...bindings), element("div", "terms", before, after)];
}

/** The rule that takes most steps of a run, and whose guards do the work, if there is one. */
export function driverOf(lane: Lane): RuleId | undefined {
  const counts = new Map<RuleId, number>();
  for (const { rule, uses } of lane.steps) {
    if (rule !== null && uses?.length) counts.set(rule, (counts.get(rule) ?? 0) + 1);
  }
  const most = [...counts].find(([, count]) => 2 * count >= lane.steps.length - lane.setup - 1 && count > 1);
  return most?.[0];
}

/** Of the uses in a driver's guard, the innermost that is still about the same function. */
export function workerOf(step: Step, driver: RuleId | undefined): Use | undefined {
  const head = (use: Use): string | undefined => use.term.split(" ")[0];
  let worker = step.rule === driver ? step.uses?.[0] : undefined;
  while (worker) {
    const own: Use = worker;
    const inner = own.premises.find((premise) => head(premise) === head(own));
    if (!inner) return own;
    worker = inner;
  }
  return undefined;
}

function heading(step: Step, worker: Use | undefined, context: Context): HTMLElement {
  if (!worker) return element("p", "", element("span", "rule", step.title), " ", element("span", "place", step.place));
  const by = `by way of ${step.title.split(": ")[0]} (${step.place})`;
  return element("p", "", element("span", "rule", `${worker.name}: ${context.textOf(worker.rule)}`), " ", element("span", "place", by));
}

export function stepParts(step: Step, driver: RuleId | undefined, context: Context): HTMLElement[] {
  const folded = step.folded ? [element("p", "fold", `Folded: ${counted(step.folded, "step")} of the prelude before this one.`)] : [];
  const guards = evaluations(step.beneath, context);
  const inside = guards.length > 0 ? [element("section", "reasons", element("h3", "", "Step into a guard"), ...guards)] : [];
  const own = [heading(step, workerOf(step, driver), context), ...change(step, context)];
  return [...folded, ...own, ...derivation("Derivation", step.uses ?? [], context), ...inside];
}
