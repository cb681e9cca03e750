// The File menu. Whatever it takes away can be brought back.
import { button, byId } from "../viewer/dom.ts";
import { lastDraft, save } from "./drafts.ts";
import { archive, download, read, workOf } from "./files.ts";
import { type File, type Work, allFiles, languageOf, programName, withFile, withIncoming, withName, withProgram } from "./work.ts";
import { NOT_STORED, type Workbench, notify } from "./workbench.ts";

function pickFiles(take: (files: File[]) => void): void {
  const picker = byId<HTMLInputElement>("picker");
  picker.value = "";
  picker.onchange = (): void => {
    const chosen = [...(picker.files ?? [])];
    if (chosen.length > 0) Promise.all(chosen.map(read)).then((all) => take(all.flat()), (cause: Error) => notify(`Nothing was opened: ${cause.message}.`));
  };
  picker.click();
}

function changeFiles(bench: Workbench, work: Work, shown: string, remark: string): void {
  const before = bench.desk.work;
  const isStored = bench.edit(work);
  bench.showFile(shown);
  bench.showFields();
  const undo = (): void => {
    const now = bench.desk.work;
    if (now.files !== work.files || now.program !== work.program) return notify("The files have changed since.");
    const { language, program, file, files } = before;
    changeFiles(bench, { ...now, language, program, file, files }, "", "Undone.");
  };
  notify(isStored ? `${remark} ` : `${NOT_STORED} `, button("Undo", "Bring back the files as they were", undo));
}

function addFiles(bench: Workbench, files: File[]): void {
  const { work } = bench.desk;
  const added = withIncoming(work, files);
  const isKnown = ({ name }: File): boolean => [...files, ...allFiles(work)].some((other) => other.name === name);
  const kept = added.files.filter((file) => !isKnown(file)).map(({ name }) => ` The text that was there is kept as ${name}.`);
  changeFiles(bench, added, files[0]?.name ?? "", `The files are added.${kept.join("")}`);
}

function renameFile(bench: Workbench): void {
  const { work } = bench.desk;
  const old = bench.editor.file;
  const name = prompt("The new name of this file", old)?.trim();
  if (!name || name === old) return;
  if (allFiles(work).some((file) => file.name === name)) return notify(`There is a file ${name} already.`);
  changeFiles(bench, withName(work, old, name), name, `${old} is now ${name}.`);
}

function makeProgram(bench: Workbench): void {
  const { work } = bench.desk;
  const file = work.files.find(({ name }) => name === bench.editor.file);
  const language = languageOf(bench.editor.file);
  if (!file || !language) return notify(`${bench.editor.file} has no extension of a language.`);
  changeFiles(bench, withProgram(work, file, language), file.name, `Run now runs ${file.name}.`);
}

function downloadView({ desk, results }: Workbench): void {
  if (!results.page) return notify("Run a view that draws something first, such as Steps.");
  if (results.isStale()) return notify("That view is from before your last change. Run it again first.");
  download(`${desk.work.view}.html`, results.page);
}

function openFiles(bench: Workbench, files: File[]): void {
  const work = workOf(files);
  bench.address.unlink();
  bench.open(work, { origin: "new", title: programName(work) });
  bench.keep();
  if (work.view === "tests") bench.run();
}

function createFile(bench: Workbench): void {
  const name = prompt("The name of the new file, like stack.trp, cases.txt or handout.md")?.trim();
  if (!name) return;
  if (allFiles(bench.desk.work).every((file) => file.name !== name)) bench.edit(withFile(bench.desk.work, { name, text: "" }));
  bench.showFile(name);
}

function deleteWork(bench: Workbench): void {
  const deleted = bench.desk.discard();
  const newer = bench.desk.newer();
  if (!deleted) {
    if (newer) bench.openDraft(newer);
    return notify("It was not deleted, since another tab has changed it. This is how it is now.");
  }
  bench.openEntry(lastDraft()?.id ?? "new");
  notify(`“${deleted.name}” is deleted. `, button("Undo", "Bring it back", () => bench.openDraft(save(deleted) ?? deleted)));
}

export function setUpMenu(bench: Workbench): void {
  const { desk, editor } = bench;
  const actions: Record<string, () => void> = {
    upload: () => pickFiles((files) => openFiles(bench, files)),
    add: () => pickFiles((files) => addFiles(bench, files)),
    rename: () => renameFile(bench),
    "make-program": () => makeProgram(bench),
    create: () => createFile(bench),
    download: () => download(editor.file, allFiles(desk.work).find(({ name }) => name === editor.file)?.text ?? ""),
    "download-all": () => download(`${desk.draft?.name ?? "work"}.zip`, archive(desk.work)),
    "download-view": () => downloadView(bench),
    remove: () => changeFiles(bench, { ...desk.work, files: desk.work.files.filter(({ name }) => name !== editor.file) }, "", `${editor.file} is removed.`),
    delete: () => deleteWork(bench),
  };
  for (const [id, act] of Object.entries(actions)) byId(id).onclick = act;
  const menu = byId<HTMLDetailsElement>("menu");
  addEventListener("click", ({ target }) => {
    if (target !== menu.firstElementChild) menu.open = false;
  });
}
