// The menus and fields around the editor.
import { syntaxes } from "./syntax.ts";
import type { Content } from "./content.ts";
import { byId, element } from "./dom.ts";
import { drafts } from "./drafts.ts";
import { type Work, views } from "./work.ts";

export const FIELDS = ["language", "view", "term", "input", "arguments"] as const;
/** These need a file, or are a view. */
const HIDDEN_SETTINGS = ["input", "derivation"];

export function fillMenus(): void {
  byId("language").append(...Object.entries(syntaxes).map(([name, { title }]) => new Option(title, name)));
  byId("view").append(...[...views].map(([name, { title }]) => new Option(title, name)));
}

/** The value of an option is a draft's id, or a list and an index in it. */
export function listEntries(content: Content, chosen: string): void {
  const group = (label: string, options: HTMLOptionElement[]): HTMLElement[] => (options.length > 0 ? [element("optgroup", { label }, ...options)] : []);
  const built = (list: "lessons" | "examples"): HTMLOptionElement[] => content[list].map((it, index) => new Option(it.title, `${list} ${index}`));
  const own = drafts().map(({ id, changed, work }) => {
    const when = new Date(changed).toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" });
    return new Option(`${work.program.replace("##layout", "").trim().split("\n")[0]?.slice(0, 32)} (${when})`, id);
  });
  const menu = byId<HTMLSelectElement>("open");
  const link = chosen === "link" ? [new Option("From a link", "link")] : [];
  menu.replaceChildren(...link, new Option("A new program", "new"), ...group("Your work", own), ...group("Lessons", built("lessons")), ...group("Examples", built("examples")));
  menu.value = chosen;
}

export function showFields(content: Content, work: Work, onSetting: (settings: Work["settings"]) => void): void {
  for (const name of FIELDS) byId<HTMLInputElement>(name).value = work[name];
  byId("for-treep").hidden = work.language !== "treep";
  const settings = Object.entries(content.languages.find((it) => it.name === work.language)?.settings ?? {});
  const menus = settings.filter(([name]) => !HIDDEN_SETTINGS.includes(name)).map(([name, values]) => {
    const options = values.length > 0 ? [new Option("default", ""), ...values.map((it) => new Option(it))] : [new Option("no", ""), new Option("yes")];
    return Object.assign(element("select", { name }, ...options), { value: work.settings[name] ?? "" });
  });
  const onchange = (): void => onSetting(Object.fromEntries(menus.filter((it) => it.value).map((it) => [it.name, it.value])));
  byId("settings").replaceChildren(...menus.map((menu) => element("label", { onchange }, `--${menu.name}`, menu)));
  byId<HTMLDetailsElement>("more").open ||= Boolean(work.term || work.input || work.arguments) || Object.keys(work.settings).length > 0;
}
