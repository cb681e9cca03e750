// All that a visitor has typed and chosen. Links and the browser's storage hold it, so no field or view may ever go.
import { syntaxes } from "./syntax.ts";
import { views } from "./views.ts";

export interface File {
  name: string;
  text: string;
}

export interface Work {
  language: string;
  program: string;
  /** The program's own file name, if it has been given one. */
  file: string;
  /** Its modules, data, cases and handout. */
  files: File[];
  term: string;
  input: string;
  arguments: string;
  settings: Record<string, string>;
  view: string;
  /** The fields of the views, and the limits, under the names of their flags. */
  options: Record<string, string>;
  /** The title of the lesson that it answers. */
  lesson: string;
}

type TextField = Exclude<keyof Work, "files" | "settings" | "options">;

export const blank: Work = {
  language: "treep",
  program: "",
  file: "",
  files: [],
  term: "",
  input: "",
  arguments: "",
  settings: {},
  view: "result",
  options: {},
  lesson: "",
};

function textsOf(data: unknown): Record<string, string> {
  return Object.fromEntries(Object.entries(Object(data)).filter((entry): entry is [string, string] => typeof entry[1] === "string"));
}

/** Takes what a link or the storage holds, which may be anything. */
export function workFrom(data: unknown): Work {
  const given = Object(data) as Record<string, unknown>;
  const texts = textsOf(given);
  const text = (key: TextField): string => texts[key] ?? blank[key];
  if (texts.program === undefined || !Object.hasOwn(syntaxes, text("language"))) throw new Error("it holds no program");
  const files = Array.isArray(given.files) ? given.files.map(textsOf) : [];
  return {
    language: text("language"),
    program: text("program"),
    file: text("file"),
    files: files.flatMap(({ name, text }) => (name && text !== undefined ? [{ name, text }] : [])),
    term: text("term"),
    input: text("input"),
    arguments: text("arguments"),
    settings: textsOf(given.settings),
    view: views.has(text("view")) ? text("view") : blank.view,
    options: textsOf(given.options),
    lesson: text("lesson"),
  };
}

export function programName(work: Work): string {
  return work.file || `program.${syntaxes[work.language]?.extensions[0]}`;
}

export function allFiles(work: Work): File[] {
  return [{ name: programName(work), text: work.program }, ...work.files];
}

export function languageOf(name: string): string | undefined {
  const extension = /\.([^.]*)$/.exec(name)?.[1]?.toLowerCase() ?? "";
  return Object.keys(syntaxes).find((language) => syntaxes[language]?.extensions.includes(extension));
}

/** A file's name says what part it has in a homework. */
export const ROLES = { handout: /\.md$/i, cases: /cases[^/]*\.txt$/i, helpers: /helpers[^/]*\.(trp|treep)$/i };

export function fileFor(work: Work, role: keyof typeof ROLES): File | undefined {
  return work.files.find((file) => ROLES[role].test(file.name));
}

export function hasCases(work: Work): boolean {
  return fileFor(work, "cases") !== undefined || /\btest:/.test(work.program);
}

/** The work with another text in one of its files, which is added if it is new. */
export function withFile(work: Work, { name, text }: File): Work {
  if (name === programName(work)) return { ...work, program: text };
  if (work.files.every((file) => file.name !== name)) return { ...work, files: [...work.files, { name, text }] };
  return { ...work, files: work.files.map((file) => (file.name === name ? { name, text } : file)) };
}
