// Shows the steps of a run, a comparison, a graph or a search. The playground and the pages of `--html` both use it.
import type { Data, Lane, RuleId, Span, Step } from "./data.ts";
import { type Child, button, counted, element } from "./dom.ts";
import { Drawing } from "./graph.ts";
import { type Context, derivation, stepParts } from "./steps.ts";
import { termPanel, unmarked } from "./terms.ts";

/** What the viewer needs of the page that it is in. */
export interface Host {
  light: (spans: Span[]) => void;
  onStep: (step: number, node?: number) => void;
  /** A sentence of the engine's, in which a flag may become a control. */
  phrase: (text: string) => Child[];
}

/** The least width of a lane or a term, in `rem`, before the next goes under it. */
const LEAST_WIDTH = 15;

function isSame(one: Step | undefined, other: Step | undefined): boolean {
  return one?.before === other?.before && one?.after === other?.after && one?.rule === other?.rule;
}

export class Viewer {
  readonly view: HTMLElement;
  private position = 0;
  private usesNotation = true;
  /** In a graph, the term that the reader has asked for the path to. */
  private chosen: number | undefined;
  private readonly stage = element("div", { id: "lanes" });
  private readonly label = element("output", { id: "position" });
  private readonly slider = element("input", { id: "slider", type: "range", min: "0", oninput: () => this.show(Number(this.slider.value)) });
  private readonly parting = element("p", { id: "parting", hidden: true });
  private readonly drawing: Drawing | undefined;
  private readonly moves = {
    first: button("«", "First step", () => this.show(0), "first"),
    back: button("‹", "Step back", () => this.show(this.position - 1), "back"),
    forward: button("›", "Step forward", () => this.show(this.from() + 1), "forward"),
    last: button("»", "Last step", () => this.show(Infinity), "last"),
    skip: button("Next rule", "Skip to the next step in which a rule fires", () => this.skip(), "skip"),
  };
  private readonly keys = new Map([
    ["Home", this.moves.first],
    ["ArrowLeft", this.moves.back],
    ["PageUp", this.moves.back],
    ["ArrowRight", this.moves.forward],
    ["PageDown", this.moves.forward],
    ["End", this.moves.last],
  ]);

  constructor(
    private readonly data: Data,
    private readonly host: Host,
  ) {
    const { first, back, forward, last, skip } = this.moves;
    this.slider.setAttribute("aria-label", "Step");
    this.label.setAttribute("aria-live", "polite");
    skip.hidden = !data.lanes.some((lane) => lane.steps.some((step) => step.isIdle));
    const nav = element("nav", {}, first, back, this.slider, forward, last, skip, this.label);
    if (data.lanes.some((lane) => lane.plain)) nav.append(this.notationSwitch());
    this.drawing = data.graph ? new Drawing((node) => this.choose(node)) : undefined;
    this.view = element("div", `viewer ${data.kind}`, nav, this.parting, element("div", "stage", ...(this.drawing ? [this.drawing.view] : []), this.stage));
    this.tellOfParting();
  }

  /** Draws it for the first time, once its view is in the document. */
  start(position: number, node?: number): void {
    this.chosen = this.drawing && node;
    this.drawing?.draw(this.data.graph);
    this.show(position);
  }

  /** Draws the same step again, for another width. */
  refresh(): void {
    this.show(this.position);
  }

  /** The arrow keys step, unless the reader is typing or choosing. */
  onKey(event: KeyboardEvent): void {
    const isTyping = event.target instanceof Element && event.target.closest("textarea, select:not(#view), [contenteditable], input:not([type=range]), .proofs");
    const move = this.keys.get(event.key);
    if (!move || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move.click();
  }

  private notationSwitch(): HTMLElement {
    const toggle = button("Notation", "Switch between the program's notation and plain terms", () => {
      this.usesNotation = !this.usesNotation;
      toggle.setAttribute("aria-pressed", String(this.usesNotation));
      this.drawing?.draw(this.usesNotation ? this.data.graph : (this.data.plainGraph ?? this.data.graph));
      this.refresh();
    }, "notation");
    toggle.setAttribute("aria-pressed", "true");
    return toggle;
  }

  private tellOfParting(): void {
    const { kind, parting, lanes } = this.data;
    this.parting.hidden = kind !== "comparison" || lanes.some((lane) => lane.name.includes("."));
    if (parting) return this.parting.append(button(`Step ${parting[0]}`, "Go there", () => this.show(parting[0])), ` ${parting[1]}`);
    const areAlike = lanes.every((lane) => lane.outcome === lanes[0]?.outcome);
    this.parting.append(areAlike ? "All agree: each takes the same steps." : "None was seen to choose another redex, but they do not all end alike.");
  }

  private lanes(): Lane[] {
    const written = (lane: Lane): Lane => (this.usesNotation ? lane : { ...lane, ...lane.plain });
    const lanes = this.data.lanes.map(written);
    if (this.chosen === undefined || !this.data.tree || !this.drawing) return lanes;
    const steps = this.drawing.pathTo(this.chosen, written(this.data.tree));
    return lanes.map((lane) => ({ ...lane, steps, outcome: `A shortest path to the chosen term has ${counted(steps.length, "step")}.` }));
  }

  private choose(node: number | undefined): void {
    this.chosen = node;
    this.show(node === undefined ? 0 : Infinity);
  }

  /** The step after which Forward goes on. It passes over those that only set the rules up. */
  private from(): number {
    return this.position || (this.data.lanes[0]?.setup ?? 0);
  }

  private skip(): void {
    const next = this.lanes()[0]?.steps.findIndex((step, index) => index >= this.from() && step.rule !== null && !step.isIdle) ?? -1;
    this.show(next < 0 ? Infinity : next + 1);
  }

  private light(rules: (RuleId | null | undefined)[]): void {
    const spans = [...new Set(rules)].map((rule) => this.data.rules[rule ?? -1]);
    this.host.light(spans.filter((span) => span !== undefined));
  }

  /** The lanes that have taken the same steps so far share a panel. */
  private groups(lanes: Lane[]): Lane[][] {
    const groups: Lane[][] = [];
    const agree = (one: Lane, other: Lane): boolean => {
      const ours = one.steps.slice(0, this.position);
      return ours.length === Math.min(this.position, other.steps.length) && ours.every((step, index) => isSame(step, other.steps[index]));
    };
    for (const lane of lanes) {
      const group = groups.find(([first]) => first && agree(first, lane));
      if (group) group.push(lane);
      else groups.push([lane]);
    }
    return groups;
  }

  private context(panels: number): Context {
    const width = this.stage.clientWidth / parseFloat(getComputedStyle(document.documentElement).fontSize);
    const columns = Math.max(1, Math.min(panels > 1 ? panels : 2, Math.floor(width / (LEAST_WIDTH + 2))));
    return { room: this.drawing ? 0 : Math.max(1, width / columns - 2), usesNotation: this.usesNotation, light: (rules) => this.light(rules) };
  }

  /** What a lane shows where it has no step: its first term, or its last. */
  private resting(lane: Lane, context: Context): HTMLElement[] {
    const last = this.position > 0 ? lane.steps.at(-1) : undefined;
    if (last) return [termPanel("Last term", "", unmarked(last.after), context.room)];
    if (!lane.start) return [];
    const proof = derivation("Derivation of the run", lane.derivation ?? [], context);
    const count = lane.setup === 1 ? "the step that leads" : `the ${lane.setup.toLocaleString("en")} steps that lead`;
    const setup = element("p", "fold", `Folded: ${count} from the whole program to this term. `, button("Show", "Go to step 1", () => this.show(1)));
    return [termPanel("Start", "", lane.start, proof.length > 0 ? 0 : context.room), ...proof, ...(lane.setup > 0 ? [setup] : [])];
  }

  /** How the lanes of a group end, with their names if they do so differently. */
  private outcomes(group: Lane[]): HTMLElement[] {
    const ending = group.filter((lane) => this.position === 0 || this.position >= lane.steps.length);
    return [...new Set(ending.map((lane) => lane.outcome))].map((outcome) => {
      const names = ending.filter((lane) => lane.outcome === outcome).map((lane) => lane.name);
      const label = names.length < group.length ? [element("b", "", `${names.join(", ")}: `)] : [];
      return element("p", "outcome", ...label, ...this.host.phrase(outcome));
    });
  }

  private panel(group: Lane[], lane: Lane, context: Context): HTMLElement {
    const panel = element("article", "lane");
    const step = lane.steps[this.position - 1];
    if (lane.name) panel.append(element("h2", "", group.map((own) => own.name).join(", ")));
    if (!step) panel.append(...this.outcomes(group));
    panel.append(...(step ? stepParts(step, context) : this.resting(lane, context)));
    if (this.position >= lane.steps.length && lane.omitted) panel.append(element("p", "omitted", lane.omitted));
    if (step) panel.append(...this.outcomes(group));
    if (this.chosen !== undefined) panel.append(button("The strategy's path", "Step along that again", () => this.choose(undefined)));
    return panel;
  }

  private show(wanted: number): void {
    const lanes = this.lanes();
    const lastStep = Math.max(0, ...lanes.map((lane) => lane.steps.length));
    this.position = Math.max(0, Math.min(lastStep, wanted));
    this.slider.max = String(lastStep);
    this.slider.value = String(this.position);
    this.label.textContent = `${this.position.toLocaleString("en")} / ${lastStep.toLocaleString("en")}`;
    for (const move of [this.moves.first, this.moves.back]) move.disabled = this.position === 0;
    for (const move of [this.moves.last, this.moves.forward, this.moves.skip]) move.disabled = this.position === lastStep;
    this.parting.classList.toggle("here", this.position === this.data.parting?.[0]);

    const groups = this.data.kind === "comparison" ? this.groups(lanes) : lanes.map((lane) => [lane]);
    const context = this.context(groups.length);
    this.stage.classList.toggle("several", groups.length > 1);
    this.stage.replaceChildren(...groups.flatMap((group) => (group[0] ? [this.panel(group, group[0], context)] : [])));
    for (const proofs of this.stage.querySelectorAll(".proofs")) proofs.scrollLeft = (proofs.scrollWidth - proofs.clientWidth) / 2;
    this.light(lanes.map((lane) => lane.steps[this.position - 1]?.rule));
    this.drawing?.show(lanes[0]?.steps ?? [], this.position);
    this.host.onStep(this.position, this.chosen);
  }
}
