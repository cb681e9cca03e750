// Derivations, guards, fitted trees and notation. `npm run build` makes `tools/views/src/semantics.js` of this.
/* exported fitted, treeRoom, reasons, opening */

/** The levels of a tree that are shown, and those of a derivation until more are asked for. */
const TREE_LEVELS = 8;
const PROOF_LEVELS = 6;

/** Whether terms are shown in the program's own notation, where it has one. */
let usesNotation = true;

/** How wide a tree may be, in its own units, and still be read once it is scaled to its panel. */
function treeRoom(): number {
  const whole = (document.getElementById("lanes")?.clientWidth ?? 0) / parseFloat(getComputedStyle(document.body).fontSize);
  const columns = Math.min(data.kind === "comparison" ? data.lanes.length : 2, Math.max(1, Math.floor(whole / 17)));
  return (whole / columns - 2) * 22;
}

function holdsMark(branch: Branch): boolean {
  return branch.marked || branch.children.some(holdsMark);
}

function withChildren(branch: Branch, children: Branch[]): Branch {
  return { ...branch, children, span: Math.max(branch.width + GAP, children.reduce((sum, child) => sum + child.span, 0)) };
}

function ellipsis(marked: boolean): Branch {
  return { label: "…", marked, children: [], width: HEIGHT, span: HEIGHT + GAP };
}

/** A tree with `inside` levels of each change, and `around` levels of all else. Each cut is one `…`. */
function pruned(branch: Branch, inside: number, around: number, left: number): Branch {
  if (left <= 0 && (branch.children.length > 0 || left < 0)) return ellipsis(branch.marked);
  const levels = (child: Branch): number => {
    if (branch.marked || !holdsMark(branch)) return left - 1;
    return child.marked ? inside : holdsMark(child) ? Infinity : around;
  };
  const children = branch.children.map((child) => pruned(child, inside, around, levels(child)));
  return withChildren(branch, children.filter((child, at) => child.label !== "…" || children[at - 1]?.label !== "…"));
}

/** As much of a tree as fits in `room`. What is far from the change goes first. */
function fitted(whole: Branch, room: number): Branch {
  const ancestors = [whole];
  for (let at = whole; !at.marked; ) {
    const [next, other] = at.children.filter(holdsMark);
    if (!next || other) break;
    ancestors.push((at = next));
  }
  const root = ancestors.at(-4) ?? whole;
  const framed = (tree: Branch): Branch => (root === whole ? tree : withChildren(ellipsis(false), [tree]));
  const details = [[TREE_LEVELS, TREE_LEVELS], [TREE_LEVELS, 3], [5, 2], [4, 1], [3, 1], [3, 0], [2, 0], [2, -1], [1, -1], [0, -1]] as const;
  const trees = details.map(([inside, around]) => pruned(root, inside, around, root.marked || !holdsMark(root) ? inside : Infinity));
  return framed(trees.find((tree) => tree.span <= room) ?? trees.reduce((_, last) => last));
}

function button(label: string, title: string, act: (own: HTMLElement) => void): HTMLElement {
  const made = element("button", "", label);
  made.title = title;
  made.onclick = () => act(made);
  return made;
}

function proofTree(use: Use, levels: number): HTMLElement {
  const above = (more: number): HTMLElement[] => use.premises.map((premise) => proofTree(premise, more));
  const unfold = (own: HTMLElement): void => own.replaceWith(...above(PROOF_LEVELS));
  const premises = levels > 0 || use.premises.length === 0 ? above(levels - 1) : [button("⋮ more", "Show the premises", unfold)];
  const judgment = usesNotation ? use.judgment : null;
  return element(
    "div",
    "proof",
    element("div", "premises", ...premises, use.isCut ? "…" : ""),
    element("div", "conclusion", judgment ?? `${use.term} ⇓ ${use.result}`),
    button(use.name, "Show this rule", () => showSource([use.rule])),
  );
}

function derivation(heading: string, uses: Use[]): HTMLElement[] {
  if (uses.length === 0) return [];
  const proofs = element("div", "proofs", ...uses.map((use) => proofTree(use, PROOF_LEVELS)));
  return [element("section", "reasons", element("h3", "", heading), proofs)];
}

/** A fold whose inside is made when it is first opened. Opening it lights its rule. */
function fold(className: string, summary: string, rule: number | null, inside: () => HTMLElement[]): HTMLElement {
  const made = element("details", className, element("summary", "", summary));
  made.ontoggle = () => {
    if (made.children.length === 1) made.append(...inside());
    if (rule !== null && made.hasAttribute("open")) showSource([rule]);
  };
  return made;
}

function innerStep(step: Step, index: number): HTMLElement {
  return fold("step", `${index + 1}. ${step.title}`, step.rule, () => [
    element("ul", "bindings", ...step.bindings.map(([name, value]) => element("li", "", `${name} = ${value}`))),
    element("div", "terms", termPanel("Before", "redex", step.before), termPanel("After", "replacement", step.after)),
    ...evaluations(step.beneath),
  ]);
}

function evaluation({ title, rule, term, verdict, steps, last }: Evaluation): HTMLElement {
  const sign = verdict === null ? "" : verdict ? "✓ " : "✗ ";
  return fold(verdict === false ? "guard failed" : "guard", `${sign}${term}`, rule, () => [
    element("p", "place", title),
    ...steps.map(innerStep),
    ...evaluations(last),
  ]);
}

function evaluations(beneath: Beneath): HTMLElement[] {
  const rest = beneath.omitted > 0 ? [element("p", "omitted", `… and ${beneath.omitted.toLocaleString("en")} more`)] : [];
  return [...beneath.evaluations.map(evaluation), ...rest];
}

/** Why a step was taken: the derivation of its guards, and each guard to step into. */
function reasons(step: Step): HTMLElement[] {
  const guards = evaluations(step.beneath);
  const inside = guards.length > 0 ? [element("section", "reasons", element("h3", "", "Step into a guard"), ...guards)] : [];
  return [...derivation("Derivation", step.uses ?? []), ...inside];
}

/** What goes under the start term: the steps that lead to it, folded, and the whole run's derivation. */
function opening(lane: Lane): HTMLElement[] {
  const count = lane.setup === 1 ? "the step that leads" : `the ${lane.setup.toLocaleString("en")} steps that lead`;
  const setup = element("p", "fold", `Folded: ${count} from the whole program to this term. `, button("Show", "Go to step 1", () => show(1)));
  return [...(lane.setup > 0 ? [setup] : []), ...derivation("Derivation of the run", lane.derivation ?? [])];
}

/** Puts another drawing in the place of the graph's, and gives the one that was there. */
function swapDrawing(wanted: Element): Element {
  const shown = document.querySelector("#graph svg");
  if (!shown) return wanted;
  wanted.setAttribute("style", shown.getAttribute("style") ?? "");
  shown.replaceWith(wanted);
  return shown;
}

/** A program with a notation has each lane, and its graph, twice. A button swaps them. */
function offerNotation(): void {
  if (!data.lanes.some((lane) => lane.plain)) return;
  let hiddenLanes = data.lanes.map((lane) => ({ ...lane, ...lane.plain }));
  let hiddenDrawing: Element | undefined;
  if (data.plainGraph) hiddenDrawing = new DOMParser().parseFromString(data.plainGraph, "image/svg+xml").documentElement;
  const toggle = button("Notation", "Switch between the program's notation and plain terms", (own) => {
    usesNotation = !usesNotation;
    own.setAttribute("aria-pressed", String(usesNotation));
    [data.lanes, hiddenLanes] = [hiddenLanes, data.lanes];
    hiddenDrawing &&= swapDrawing(hiddenDrawing);
    show(position);
  });
  toggle.id = "notation";
  toggle.setAttribute("aria-pressed", "true");
  document.getElementById("theme")?.before(toggle);
}

// The data is read by `page.js`, which comes after this script.
document.addEventListener("DOMContentLoaded", offerNotation);
