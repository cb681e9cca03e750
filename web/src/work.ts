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

/** The work with some more files. The text that one of them replaces is kept, under a name with `old` in it. */
export function withIncoming(work: Work, files: File[]): Work {
  let result = work;
  for (const file of files) {
    const old = allFiles(result).find(({ name }) => name === file.name);
    result = withFile(result, file);
    if (old?.text && old.text !== file.text) result = withFile(result, { name: nameForOld(result, old.name), text: old.text });
  }
  return result;
}

function nameForOld(work: Work, name: string): string {
  for (let number = 1; ; number++) {
    const wanted = name.replace(/(\.[^.]*)?$/, `.old${number > 1 ? number : ""}$1`);
    if (allFiles(work).every((file) => file.name !== wanted)) return wanted;
  }
}

/** The work with another of its files as the program. */
export function withProgram(work: Work, chosen: File, language: string): Work {
  const files = allFiles(work).filter(({ name }) => name !== chosen.name);
  return { ...work, language, settings: language === work.language ? work.settings : {}, program: chosen.text, file: chosen.name, files };
}

export function withName(work: Work, old: string, name: string): Work {
  if (old === programName(work)) return { ...work, file: name, language: languageOf(name) ?? work.language };
  return { ...work, files: work.files.map((file) => (file.name === old ? { ...file, name } : file)) };
}

export function haveSameFiles(one: Work, other: Work): boolean {
  return JSON.stringify(allFiles(one)) === JSON.stringify(allFiles(other));
}

/** The files that a teacher sets: the handout, the cases and the helpers. */
export function setByTeacher(work: Work): File[] {
  return work.files.filter(({ name }) => Object.values(ROLES).some((role) => role.test(name)));
}
