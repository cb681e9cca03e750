// Lessons and messages name the command's flags. Here each becomes the control that does the same.
import { type Child, button } from "../viewer/dom.ts";
import { FIELDS, type FieldName, VIEW_OF, views } from "./views.ts";
import type { Work } from "./work.ts";

export interface Control {
  label: string;
  /** What it changes before it runs the program. Without that, it goes to a field. */
  change?: (work: Work) => Partial<Work>;
  field?: string;
}

export const SETTINGS: Record<string, string | undefined> = { strategy: "Strategy", minus: "Minus", typed: "Check types", output: "Output", ast: "Syntax tree" };
const PLAIN: Record<string, Control | undefined> = { term: { label: "Term", field: "term" }, lang: { label: "Language", field: "language" } };

/** The control for a text like `-t`, `--minus zero` or `rewrite graph`, if there is one. */
export function controlFor(text: string): Control | undefined {
  const view = VIEW_OF[text];
  if (view) return { label: views.get(view)?.title ?? view, change: () => ({ view }) };
  const [, name = "", value] = /^--([a-z-]+)(?: (.+))?$/.exec(text) ?? [];
  const setting = SETTINGS[name];
  if (setting && value) return { label: `${setting}: ${value}`, change: (work) => ({ settings: { ...work.settings, [name]: value } }) };
  if (setting) return { label: setting, field: `setting-${name}` };
  if (Object.hasOwn(FIELDS, name)) return { label: FIELDS[name as FieldName].label, field: `option-${name}` };
  return Object.hasOwn(PLAIN, name) ? PLAIN[name] : undefined;
}

export function controlButton(control: Control, use: (control: Control) => void): HTMLElement {
  const made = button(control.label, control.change ? "Run the program so" : "Go to this field", () => use(control));
  made.className = "control";
  return made;
}

/** A message, with a control in place of each flag. A line of the user's own source stays as it is. */
export function withControls(text: string, use: (control: Control) => void): Child[] {
  const parts: Child[] = [];
  let done = 0;
  for (const { 0: found, index } of text.matchAll(/^ *\d+ \|.*|`rewrite [a-z -]+`|--[a-z][a-z-]+/gm)) {
    const control = controlFor(found.replaceAll("`", ""));
    if (!control || /[\w"`-]/.test(text[index - 1] ?? "")) continue;
    parts.push(text.slice(done, index), controlButton(control, use));
    done = index + found.length;
  }
  return [...parts, text.slice(done)];
}
