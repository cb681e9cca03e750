// A drawing of terms and steps, which the reader can move, enlarge and ask about.
import Panzoom, { type PanzoomObject } from "@panzoom/panzoom";
import type { Lane, Step } from "./data.ts";
import { button, element } from "./dom.ts";

/** Below this scale a label cannot be read from the back of a room. */
const READABLE = 0.85;
/** With more arrows than this, only those on the path or under the pointer have a label. */
const FEW_EDGES = 24;
/** A pointer that has moved further than this has dragged, and not clicked. */
const CLICK_PIXELS = 5;

export class Drawing {
  private readonly sheet = element("div", "sheet");
  private readonly window = element("div", { id: "graph" }, this.sheet);
  private readonly legend = element("ul", "legend");
  private readonly whole = element("p", { id: "whole", hidden: true });
  private zoom: PanzoomObject | undefined;
  readonly view: HTMLElement;

  constructor(private readonly onChoose: (node: number) => void) {
    const tools = element(
      "div",
      "tools",
      button("+", "Zoom in", () => this.scaleBy(1.4)),
      button("−", "Zoom out", () => this.scaleBy(1 / 1.4)),
      button("Whole graph", "Show all of it", () => this.fit(0), "zoom"),
    );
    const key = element("details", "", element("summary", "", "Choose a term to see all of it, and a path to it. Key"), this.legend);
    this.view = element("div", "drawing", tools, this.window, this.whole, key);
    let pressed: PointerEvent | undefined;
    this.window.addEventListener("pointerdown", (event) => (pressed = event), { capture: true });
    this.window.addEventListener("pointerup", (event) => {
      const isClick = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) < CLICK_PIXELS;
      if (isClick) this.choose(pressed?.target);
    });
    this.window.addEventListener("keydown", (event) => event.key === "Enter" && this.choose(event.target));
    // The browser scrolls to a term that gets the focus, which would leave the zoom behind.
    this.window.addEventListener("scroll", () => this.window.scrollTo(0, 0));
    this.window.addEventListener("focusin", (event) => {
      this.window.scrollTo(0, 0);
      if (event.target instanceof SVGGElement && event.target.matches(":focus-visible")) this.reveal(event.target);
    });
    new ResizeObserver(() => this.fit(READABLE)).observe(this.window);
    this.window.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.scaleBy(event.deltaY < 0 ? 1.15 : 1 / 1.15, event);
    });
  }

  /** It must be in the document by now. */
  draw(text: string): void {
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    const lines = [...svg.querySelectorAll(".legend")];
    this.legend.replaceChildren(...lines.map((line) => element("li", line.classList[1] ?? "", line.textContent ?? "")));
    lines.forEach((line) => line.remove());
    svg.classList.toggle("crowded", svg.querySelectorAll(".edge").length > FEW_EDGES);
    svg.querySelectorAll(".node").forEach((node) => node.setAttribute("tabindex", "0"));
    this.sheet.replaceChildren(svg);
    this.zoom ??= Panzoom(this.sheet, { canvas: true, origin: "0 0", minScale: 0.02, maxScale: 4, pinchAndPan: true });
    // The library sets its start once more, just after this.
    setTimeout(() => this.fit(READABLE));
  }

  private part(id: string): SVGGElement | null {
    return this.sheet.querySelector<SVGGElement>(`#${id}`);
  }

  private choose(target: EventTarget | null | undefined): void {
    const node = target instanceof Element ? target.closest(".node") : null;
    if (node) this.onChoose(Number(node.id.replace("node-", "")));
  }

  /** A shortest path to a term, from the last step of that to each. */
  pathTo(node: number, tree: Lane): Step[] {
    const ends = (step: Step): DOMStringMap => this.part(`edge-${step.edge}`)?.dataset ?? {};
    const arriving = new Map(tree.steps.map((step) => [Number(ends(step).to), step]));
    const path: Step[] = [];
    for (let step = arriving.get(node); step; step = arriving.get(Number(ends(step).from))) path.unshift(step);
    return path;
  }

  /** Lights a path, and on it the arrow of one step with the term that it reaches. */
  show(path: Step[], position: number): void {
    for (const lit of this.sheet.querySelectorAll(".current, .on-path")) lit.classList.remove("current", "on-path");
    for (const step of path) this.part(`edge-${step.edge}`)?.classList.add("on-path");
    const edge = this.part(`edge-${path[position - 1]?.edge}`);
    const node = this.part(`node-${edge?.dataset.to ?? 0}`);
    edge?.classList.add("current");
    node?.classList.add("current");
    const term = node?.querySelector("title")?.textContent ?? "";
    this.whole.textContent = term;
    this.whole.hidden = term === node?.querySelector("text")?.textContent;
    this.reveal(node);
  }

  private scale(): number {
    return this.zoom?.getScale() ?? 1;
  }

  /** Where a point of the window lies on the sheet. */
  private onSheet(x: number, y: number): { x: number; y: number } {
    const pan = this.zoom?.getPan() ?? { x: 0, y: 0 };
    const window = this.window.getBoundingClientRect();
    return { x: (x - window.x) / this.scale() - pan.x, y: (y - window.y) / this.scale() - pan.y };
  }

  /** Puts a point of the sheet at a point of the window. */
  private place(own: { x: number; y: number }, x: number, y: number, scale: number): void {
    this.zoom?.zoom(scale);
    this.zoom?.pan(x / this.scale() - own.x, y / this.scale() - own.y);
  }

  private scaleBy(factor: number, around?: { x: number; y: number }): void {
    const window = this.window.getBoundingClientRect();
    const { x, y } = around ?? { x: window.x + window.width / 2, y: window.y + window.height / 2 };
    this.place(this.onSheet(x, y), x - window.x, y - window.y, this.scale() * factor);
  }

  /** The middle of a part on the sheet, or of all of them, with their size. */
  private box(parts: SVGGraphicsElement): { x: number; y: number; width: number; height: number } {
    const { x, y, width, height } = parts.getBBox();
    const origin = this.sheet.querySelector("svg")?.viewBox.baseVal ?? { x: 0, y: 0 };
    return { x: x - origin.x + width / 2, y: y - origin.y + height / 2, width, height };
  }

  /** Shows the whole graph, unless that would need less than the `least` scale. */
  private fit(least: number): void {
    const svg = this.sheet.querySelector("svg");
    if (!svg) return;
    const { clientWidth, clientHeight } = this.window;
    const all = this.box(svg);
    const scale = Math.min(1.3, (clientWidth - 20) / all.width, (clientHeight - 20) / all.height);
    const current = this.sheet.querySelector<SVGGElement>(".node.current");
    if (scale >= least || !current) return this.place(all, clientWidth / 2, clientHeight / 2, scale);
    this.place(this.box(current), clientWidth / 2, current.id === "node-0" ? 70 : clientHeight / 2, 1);
  }

  /** Brings a term into sight, if it is not. */
  private reveal(current: SVGGElement | null): void {
    if (!current) return;
    const window = this.window.getBoundingClientRect();
    const own = this.box(current);
    const first = this.onSheet(window.left, window.top);
    const last = this.onSheet(window.right, window.bottom);
    const isInside = own.x - own.width / 2 >= first.x && own.x + own.width / 2 <= last.x && own.y - own.height >= first.y && own.y + own.height <= last.y;
    if (!isInside) this.place(own, window.width / 2, window.height / 2, this.scale());
  }
}
