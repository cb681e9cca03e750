// The menus and fields around the editor.
import { button, byId, element } from "../viewer/dom.ts";
import type { Content } from "./content.ts";
import type { Desk } from "./desk.ts";
import { drafts } from "./drafts.ts";
import { SETTINGS } from "./flags.ts";
import { isSolved } from "./progress.ts";
import { syntaxes } from "./syntax.ts";
import { FIELDS, type Field, type FieldName, LIMITS, views } from "./views.ts";
import { type Work, allFiles } from "./work.ts";

export const PLAIN_FIELDS = ["language", "view", "term", "input", "arguments"] as const;

function group(label: string, options: HTMLOptionElement[]): HTMLElement[] {
  return options.length > 0 ? [element("optgroup", { label }, ...options)] : [];
}

export function fillMenus(): void {
  byId("language").append(...Object.entries(syntaxes).map(([name, { title }]) => new Option(title, name)));
  for (const label of new Set([...views.values()].map((view) => view.group))) {
    const own = [...views].filter(([, view]) => view.group === label);
    byId("view").append(...group(label, own.map(([name, { title }]) => new Option(title, name))));
  }
}

/** The value of an option is a draft's id, or a list and a title in it. */
export function listEntries(content: Content, { draft, source }: Desk): void {
  const built = (list: "lessons" | "examples"): HTMLOptionElement[] => content[list].map(({ title }) => new Option(isSolved(title) ? `${title} ✓` : title, `${list} ${title}`));
  const own = drafts().map(({ id, name, changed }) => {
    return new Option(`${name} · ${new Date(changed).toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" })}`, id);
  });
  const link = !draft && source.origin.startsWith("link") ? [new Option("From a link", source.origin)] : [];
  const menu = byId<HTMLSelectElement>("open");
  menu.replaceChildren(...link, new Option("A new program", "new"), ...group("Your work", own), ...group("Lessons", built("lessons")), ...group("Examples", built("examples")));
  menu.value = draft?.id ?? source.origin;
  const name = byId<HTMLInputElement>("name");
  if (document.activeElement !== name) name.value = draft?.name ?? "";
  byId<HTMLButtonElement>("delete").disabled = !draft;
}

export function listFiles(work: Work, shown: string, choose: (name: string) => void): void {
  const tabs = allFiles(work).map(({ name }) => {
    const tab = button(name, "Edit this file", () => choose(name));
    tab.setAttribute("aria-pressed", String(name === shown));
    return tab;
  });
  byId("files").replaceChildren(...tabs);
  for (const id of ["remove", "make-program"]) byId<HTMLButtonElement>(id).disabled = work.files.every((file) => file.name !== shown);
}

/** A folded panel says what in it is in use, so that nothing bears on a run unseen. */
export function showInUse(work: Work): void {
  const isTreep = work.language === "treep";
  const names = [
    ...(isTreep && work.input ? ["input"] : []),
    ...(isTreep && work.arguments ? ["arguments"] : []),
    ...Object.entries(work.settings).map(([name, value]) => `${name} ${value}`),
    ...LIMITS.filter((name) => work.options[name]).map((name) => `${FIELDS[name].label.toLowerCase()} ${work.options[name]}`),
  ];
  byId("in-use").textContent = names.length > 0 ? `: ${names.join(", ")}` : "";
}

function optionField(name: FieldName, desk: Desk, ask: (part: Partial<Work>) => void): HTMLElement {
  const { label, hint }: Field = FIELDS[name];
  const value = desk.work.options[name] ?? "";
  const input = element("input", hint === undefined ? { type: "checkbox", checked: Boolean(value) } : { value, placeholder: hint, spellcheck: false, autocapitalize: "off" });
  input.id = `option-${name}`;
  input.oninput = (): void => {
    const ticked = input.checked ? "yes" : "";
    ask({ options: { ...desk.work.options, [name]: hint === undefined ? ticked : input.value } });
  };
  return element("label", {}, label, input);
}

function settingField(name: string, values: string[], desk: Desk, ask: (part: Partial<Work>) => void): HTMLElement {
  const options = values.length > 0 ? [new Option("default", ""), ...values.map((value) => new Option(value))] : [new Option("no", ""), new Option("yes")];
  const menu = element("select", { name, id: `setting-${name}` }, ...options);
  menu.value = desk.work.settings[name] ?? "";
  menu.onchange = (): void => {
    const settings = Object.entries({ ...desk.work.settings, [name]: menu.value });
    ask({ settings: Object.fromEntries(settings.filter(([, value]) => value)) });
  };
  return element("label", {}, SETTINGS[name] ?? name, menu);
}

export function showFields(content: Content, desk: Desk, ask: (part: Partial<Work>) => void): void {
  const { work } = desk;
  const view = views.get(work.view);
  for (const name of PLAIN_FIELDS) byId<HTMLInputElement>(name).value = work[name];
  byId("for-treep").hidden = work.language !== "treep";
  byId("for-term").hidden = !view?.term;
  byId("options").replaceChildren(...(view?.fields ?? []).map((name) => optionField(name, desk, ask)));
  const settings = Object.entries(content.languages.find(({ name }) => name === work.language)?.settings ?? {});
  const menus = settings.filter(([name]) => SETTINGS[name]).map(([name, values]) => settingField(name, values, desk, ask));
  byId("settings").replaceChildren(...menus, ...LIMITS.map((name) => optionField(name, desk, ask)));
  showInUse(work);
}
