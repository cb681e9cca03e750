// The editor, with the list of problems under it.
import { type Diagnostic, forceLinting, lintGutter, linter } from "@codemirror/lint";
import { Compartment, EditorState, Prec, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { byId, element } from "../viewer/dom.ts";
import { highlighting } from "./highlight.ts";
import type { Request } from "./request.ts";
import { diagnostics } from "./warnings.ts";

type Range = [number, number];

const light = StateEffect.define<Range[]>();
/** The rules of the step that is shown. An edit puts them out. */
const lit = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { effects, docChanged }) => {
    const ranges = effects.find((effect) => effect.is(light))?.value;
    if (!ranges) return docChanged ? Decoration.none : marks;
    return Decoration.set(ranges.map(([from, to]) => Decoration.mark({ class: "lit" }).range(from, to)), true);
  },
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  private readonly language = new Compartment();
  /** The other files of the work as they were left, so that each keeps its history. */
  private readonly others = new Map<string, EditorState>();
  /** The name of the file that is shown. */
  file = "";

  constructor(
    /** For checking the file that is shown, unless that is no program. */
    private readonly request: () => Request | undefined,
    private readonly onEdit: (text: string) => void,
  ) {}

  /** Forgets the history of all files, before another work is shown. */
  close(): void {
    this.others.clear();
    this.file = "";
  }

  /** Lights some ranges of the text, and scrolls to the first. */
  light(ranges: Range[]): void {
    const inside = ranges.filter(([from, to]) => from < to && to <= this.view.state.doc.length);
    this.view.dispatch({ effects: light.of(inside) });
    const { scrollDOM } = this.view;
    const top = inside[0] && this.view.lineBlockAt(inside[0][0]).top;
    // Only the editor scrolls, since on a phone the page would jump away from the step.
    if (top !== undefined && (top < scrollDOM.scrollTop || top > scrollDOM.scrollTop + scrollDOM.clientHeight - 60)) {
      scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
    }
  }

  open(file: string, program: string, language: string): void {
    this.others.set(this.file, this.view.state);
    this.file = file;
    const known = this.others.get(file);
    const extensions = [
      basicSetup,
      lit,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      // The page runs the program on this key.
      Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
      this.language.of(highlighting(language)),
      linter(() => this.check(), { delay: 250, needsRefresh: (update) => update.transactions.some((it) => it.reconfigured) }),
      lintGutter(),
      EditorView.updateListener.of((update) => update.docChanged && this.onEdit(update.state.doc.toString())),
    ];
    byId("problems").replaceChildren();
    this.view.setState(known?.doc.toString() === program ? known : EditorState.create({ doc: program, extensions }));
    this.reread(language);
  }

  /** Reads the program anew, after its language or a setting has changed. */
  reread(language: string): void {
    this.view.dispatch({ effects: this.language.reconfigure(highlighting(language)) });
    forceLinting(this.view);
  }

  private async check(): Promise<Diagnostic[]> {
    const text = this.view.state.doc;
    const request = this.request();
    const found = request && text.length > 0 ? await diagnostics(this.view, request) : [];
    if (this.view.state.doc === text) byId("problems").replaceChildren(...found.map((it) => this.row(it)));
    return found;
  }

  /** A tooltip needs a mouse, so each problem is listed too. */
  private row({ from, to, severity, message, actions }: Diagnostic): HTMLElement {
    const { view } = this;
    const go = (): void => {
      view.dispatch({ selection: { anchor: Math.min(from, view.state.doc.length) }, scrollIntoView: true });
      view.focus();
    };
    const fixes = (actions ?? []).map((it) => element("button", { onclick: () => (go(), it.apply(view, from, to)) }, it.name));
    const line = element("button", { onclick: go, title: severity }, `Line ${view.state.doc.lineAt(from).number}`);
    return element("li", { className: severity }, line, element("span", {}, message), ...fixes);
  }
}
