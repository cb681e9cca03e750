// Files from and to the visitor's own disk.
import { strToU8, unzipSync, zipSync } from "fflate";
import { element } from "../viewer/dom.ts";
import { type File as Text, ROLES, type Work, allFiles, blank, hasCases, languageOf } from "./work.ts";

/** More would not fit in a link, nor in the browser's storage. */
const MAX_BYTES = 2 ** 21;

/** The text of a file, or of each file in a zip archive. */
export async function read(file: File): Promise<Text[]> {
  if (file.size > MAX_BYTES) throw new Error(`${file.name} has over 2 MiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (!/\.zip$/i.test(file.name)) return [textOf(file.name, bytes)];
  let size = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    size += originalSize;
    if (size > MAX_BYTES) throw new Error(`${file.name} holds over 2 MiB`);
    // Archives have entries for folders, and those of a Mac have hidden files.
    return !/\/$|(^|\/)(\.|__MACOSX)/.test(name);
  };
  return Object.entries(unzipSync(bytes, { filter })).map(([name, inside]) => textOf(name, inside));
}

function textOf(name: string, bytes: Uint8Array): Text {
  try {
    return { name, text: new TextDecoder("utf-8", { fatal: true }).decode(bytes).replaceAll("\r\n", "\n") };
  } catch {
    throw new Error(`${name} is not a text in UTF-8`);
  }
}

/** The program is the one that no other file imports. */
export function workOf(files: Text[]): Work {
  const programs = files.filter(({ name }) => languageOf(name) && !ROLES.helpers.test(name));
  const isImported = (own: Text): boolean => files.some((other) => other !== own && other.text.includes(`##import "${own.name}"`));
  const main = programs.find((own) => !isImported(own)) ?? programs[0];
  const own = main ? { language: languageOf(main.name) ?? blank.language, program: main.text, file: main.name } : {};
  const work = { ...blank, ...own, files: files.filter((file) => file !== main) };
  return { ...work, view: hasCases(work) ? "tests" : work.view };
}

export function download(name: string, content: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  element("a", { href, download: name.replaceAll("/", "-") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function archive(work: Work): Uint8Array {
  // A link may name a file so that it would be unpacked outside its folder.
  const inside = (name: string): string => name.split(/[/\\]/).filter((part) => /[^.]/.test(part)).join("/") || "file";
  return zipSync(Object.fromEntries(allFiles(work).map(({ name, text }) => [inside(name), strToU8(text)])));
}
