// One step, with its derivation and the guards that the reader can step into.
import type { Beneath, Evaluation, RuleId, Step, Use } from "./data.ts";
import { button, counted, element } from "./dom.ts";
import { termPanel } from "./terms.ts";

/** The levels of a derivation that are shown until more are asked for. */
const PROOF_LEVELS = 6;
/** What a guard of Treep gives if it holds and binds nothing. */
const TRUE = "#M{}#";

export interface Context {
  /** The width of one term's panel, in `rem`. */
  room: number;
  usesNotation: boolean;
  light: (rules: (RuleId | null)[]) => void;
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
    element("div", "conclusion", judgment ?? (use.result === TRUE ? `${use.term} ✓` : `${use.term} ⇓ ${use.result}`)),
    button(use.name, "Show this rule", () => context.light([use.rule])),
  );
}

export function derivation(heading: string, uses: Use[], context: Context): HTMLElement[] {
  if (uses.length === 0) return [];
  const proofs = element("div", { className: "proofs", tabIndex: 0 }, ...uses.map((use) => proofTree(use, PROOF_LEVELS, context)));
  return [element("section", "reasons", element("h3", "", heading), button("Fit", "Show all of it, or at full size again", () => fit(proofs)), proofs)];
}

function fit(proofs: HTMLElement): void {
  proofs.style.zoom = proofs.style.zoom ? "" : String(Math.min(1, (proofs.clientWidth / proofs.scrollWidth) * 0.98));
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

export function stepParts(step: Step, context: Context): HTMLElement[] {
  const folded = step.folded ? [element("p", "fold", `Folded: ${counted(step.folded, "step")} of the prelude before this one.`)] : [];
  const guards = evaluations(step.beneath, context);
  const inside = guards.length > 0 ? [element("section", "reasons", element("h3", "", "Step into a guard"), ...guards)] : [];
  const heading = element("p", "", element("span", "rule", step.title), " ", element("span", "place", step.place));
  const own = [heading, ...change(step, context)];
  return [...folded, ...own, ...derivation("Derivation", step.uses ?? [], context), ...inside];
}
