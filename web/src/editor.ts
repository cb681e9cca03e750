// The editor, with the list of problems under it.
import { type Diagnostic, forceLinting, lintGutter, linter } from "@codemirror/lint";
import { Compartment, EditorState, Prec } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { byId, element } from "./dom.ts";
import { highlighting } from "./highlight.ts";
import type { Request } from "./request.ts";
import { diagnostics } from "./warnings.ts";

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  private readonly language = new Compartment();

  constructor(
    private readonly request: () => Request,
    private readonly onEdit: (program: string) => void,
  ) {}

  /** Shows another program, with no history to undo. */
  open(program: string, language: string): void {
    const extensions = [
      basicSetup,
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
    this.view.setState(EditorState.create({ doc: program, extensions }));
  }

  /** Reads the program anew, after its language or a setting has changed. */
  reread(language: string): void {
    this.view.dispatch({ effects: this.language.reconfigure(highlighting(language)) });
    forceLinting(this.view);
  }

  private async check(): Promise<Diagnostic[]> {
    const text = this.view.state.doc;
    const found = text.length > 0 ? await diagnostics(this.view, this.request()) : [];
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
