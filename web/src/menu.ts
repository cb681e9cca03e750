// The File menu. Whatever it takes away can be brought back.
import { button, byId } from "../viewer/dom.ts";
import { lastDraft, save } from "./drafts.ts";
import { archive, download, read, workOf } from "./files.ts";
import { type File, type Work, allFiles, programName, withFile } from "./work.ts";
import { type Workbench, notify } from "./workbench.ts";

function pickFiles(take: (files: File[]) => void): void {
  const picker = byId<HTMLInputElement>("picker");
  picker.value = "";
  picker.onchange = (): void => {
    const chosen = [...(picker.files ?? [])];
    if (chosen.length > 0) Promise.all(chosen.map(read)).then(take, (cause: Error) => notify(`Nothing was opened: ${cause.message}.`));
  };
  picker.click();
}

function changeFiles(bench: Workbench, work: Work, shown: string, remark: string): void {
  const before = bench.desk.work;
  bench.edit(work);
  bench.showFile(shown);
  // The offer ends with the next edit, which it would else undo too.
  const undo = (): void => (bench.desk.work.files === work.files && bench.desk.work.program === work.program ? changeFiles(bench, before, "", "Undone.") : notify("The work has changed since."));
  notify(`${remark} `, button("Undo", "Bring back the files as they were", undo));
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
  const { desk, editor, results } = bench;
  const actions: Record<string, () => void> = {
    upload: () => pickFiles((files) => openFiles(bench, files)),
    add: () => pickFiles((files) => changeFiles(bench, files.reduce(withFile, desk.work), files[0]?.name ?? "", "The files are added.")),
    create: () => createFile(bench),
    download: () => download(editor.file, allFiles(desk.work).find(({ name }) => name === editor.file)?.text ?? ""),
    "download-all": () => download(`${desk.draft?.name ?? "work"}.zip`, archive(desk.work)),
    "download-view": () => (results.page ? download(`${desk.work.view}.html`, results.page) : notify("Run a view that draws something first, such as Steps.")),
    remove: () => changeFiles(bench, { ...desk.work, files: desk.work.files.filter(({ name }) => name !== editor.file) }, "", `${editor.file} is removed.`),
    delete: () => deleteWork(bench),
  };
  for (const [id, act] of Object.entries(actions)) byId(id).onclick = act;
  const menu = byId<HTMLDetailsElement>("menu");
  addEventListener("click", ({ target }) => {
    if (target !== menu.firstElementChild) menu.open = false;
  });
}
