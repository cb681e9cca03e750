// What `check` says of the text in the editor, and the edits that mend it.
import type { Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { start } from "./engine.ts";
import type { Finding, Place, Request } from "./request.ts";

let giveUp = (): void => {};

function findings(request: Request): Promise<Finding[]> {
  giveUp();
  return new Promise((resolve) => {
    let printed = "";
    const task = { name: "check", json: true, coverage: false };
    const stop = start({ ...request, term: undefined, task, page: false, seconds: 3 }, (event) => {
      if (event.kind === "print") printed += event.text;
      else if (event.kind === "end" && printed.endsWith("}\n")) resolve((JSON.parse(printed) as { diagnostics: Finding[] }).diagnostics);
      else if (event.kind !== "say") resolve([]);
    });
    giveUp = (): void => {
      stop();
      resolve([]);
    };
  });
}

function rangeOf(text: Text, place: Place): { from: number; to: number } {
  const offset = ({ line, column }: Place["start"]): number => {
    const own = text.line(Math.min(line, text.lines));
    return own.from + [...own.text].slice(0, column - 1).join("").length;
  };
  return { from: offset(place.start), to: offset(place.end) };
}

export async function diagnostics(view: EditorView, request: Request): Promise<Diagnostic[]> {
  const [text, isOwn] = [view.state.doc, (place: Place): boolean => place.file === request.name];
  return (await findings(request)).map(({ severity, message, places, notes, help, edits }) => {
    const place = places.find(isOwn);
    const apply = (): void => {
      // The places are those of the text that was checked.
      if (view.state.doc.eq(text)) view.dispatch({ changes: edits.map((edit) => ({ ...rangeOf(text, edit), insert: edit.text })) });
    };
    return {
      ...(place ? rangeOf(text, place) : { from: 0, to: 0 }),
      severity,
      message: [message, ...notes, ...help.map((it) => `help: ${it}`)].join("\n"),
      actions: edits.length > 0 && edits.every(isOwn) ? [{ name: "Fix", apply }] : [],
    };
  });
}
