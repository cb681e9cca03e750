// The request for a work's view.
import type { Request } from "./request.ts";
import { natural, views } from "./views.ts";
import { type Work, fileFor, languageOf, programName } from "./work.ts";

const MEBIBYTE = 2 ** 20;
/** A browser gives WebAssembly no more than this on every machine. */
const MAX_MEBIBYTES = 1024;

export function requestFor(work: Work, width: number): Request {
  const view = views.get(work.view);
  // AE draws its own derivations, as text.
  const isOwn = work.view === "derivation" && work.language !== "treep";
  const settings = isOwn ? { ...work.settings, derivation: "text" } : work.settings;
  const seconds = Number.parseFloat(work.options.timeout?.replace(",", ".") ?? "");
  return {
    language: work.language,
    name: programName(work),
    program: work.program,
    term: (view?.term && work.term.trim()) || undefined,
    alone: true,
    files: Object.fromEntries(work.files.map(({ name, text }) => [name, text])),
    cases: fileFor(work, "cases")?.name,
    helpers: fileFor(work, "helpers")?.name,
    rivals: work.view === "programs" ? rivalsOf(work) : undefined,
    input: work.input,
    arguments: work.language === "treep" ? (work.arguments.match(/\S+/g) ?? []) : [],
    settings,
    task: isOwn ? { name: "run" } : view?.task?.(work.options),
    page: !isOwn && (view?.page ?? false),
    strict: false,
    width,
    steps: natural(work.options["max-steps"]),
    memory: Math.min(natural(work.options["max-memory"]) || 256, MAX_MEBIBYTES) * MEBIBYTE,
    seconds: Math.min(seconds > 0 ? seconds : 10, 3600),
  };
}

function rivalsOf(work: Work): Record<string, string> {
  const rivals: Record<string, string> = {};
  for (const { name } of work.files) {
    const language = languageOf(name);
    if (language) rivals[name] = language;
  }
  return rivals;
}
