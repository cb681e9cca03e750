// The source beside the steps of a page, with the rules lit that a step applies.
import type { Source, Span } from "./data.ts";
import { type Child, element } from "./dom.ts";

interface Line {
  start: number;
  text: string;
  view: HTMLElement;
}

export class Listing {
  private readonly name = element("h2", {});
  private readonly body = element("div", { id: "source", tabIndex: 0 });
  readonly view = element("aside", {}, this.name, this.body);
  private index = -1;
  private lines: Line[] = [];
  private lit: Line[] = [];

  constructor(private readonly sources: Source[]) {}

  light(spans: Span[]): void {
    const index = spans[0]?.[0] ?? 0;
    if (index !== this.index) this.list(index);
    const own = spans.filter(([source]) => source === index).sort((a, b) => a[1] - b[1]);
    const spansOn = (line: Line): Span[] => own.filter(([, start, end]) => start < line.start + line.text.length && end > line.start);
    const lit = this.lines.filter((line) => spansOn(line).length > 0);
    for (const line of new Set([...this.lit, ...lit])) line.view.replaceChildren(...marked(line, spansOn(line)));
    this.lit = lit;
    const first = lit[0]?.view;
    const { scrollTop, clientHeight } = this.body;
    if (first && (first.offsetTop < scrollTop || first.offsetTop + first.offsetHeight > scrollTop + clientHeight)) {
      this.body.scrollTop = first.offsetTop - clientHeight / 3;
    }
  }

  private list(index: number): void {
    const { name = "", text = "" } = this.sources[index] ?? {};
    this.index = index;
    this.name.textContent = name;
    this.lines = [];
    this.body.replaceChildren();
    let start = 0;
    for (const line of text.replace(/\n$/, "").split("\n")) {
      this.lines.push({ start, text: line, view: this.body.appendChild(element("div", "line", line)) });
      start += line.length + 1;
    }
  }
}

function marked(line: Line, spans: Span[]): Child[] {
  const parts: Child[] = [];
  let done = 0;
  for (const [, start, end] of spans) {
    const from = Math.max(start - line.start, done);
    parts.push(line.text.slice(done, from), element("mark", "", line.text.slice(from, end - line.start)));
    done = Math.max(done, end - line.start);
  }
  return [...parts, line.text.slice(done)];
}
