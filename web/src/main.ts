// The playground. An example, a lesson or a link becomes a new draft once it is changed, so opening one destroys nothing.
import type { Content } from "./content.ts";
import { FIELDS, fillMenus, listEntries, showFields } from "./controls.ts";
import { byId } from "./dom.ts";
import { type Draft, discard, drafts, lastDraft, remember, save } from "./drafts.ts";
import { Editor } from "./editor.ts";
import { fragmentOf, readFragment } from "./link.ts";
import { Results } from "./results.ts";
import { type Work, blank, requestFor } from "./work.ts";

/** The build puts it here. */
declare const CONTENT: Content;

const content = CONTENT;
let work = blank;
let draft: Draft | undefined;
/** Whether the address is a link to what is shown. */
let isLinked = false;

const results = new Results(() => void (isLinked && link()));
const editor = new Editor(() => requestFor(work, 100), (program) => change({ program }));

function run(step = 0): void {
  results.run(requestFor(work, results.width()), step);
  byId("results").scrollIntoView({ block: "nearest" });
}

async function link(): Promise<void> {
  isLinked = true;
  const fragment = await fragmentOf(work, results.step);
  if (isLinked) history.replaceState(null, "", fragment);
}

function unlink(): void {
  isLinked = false;
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

function change(part: Partial<Work>): void {
  work = { ...work, ...part };
  // Another view of an example is not yet the visitor's own work.
  if (part.view && !draft) return void (isLinked && link());
  unlink();
  const saved = save(work, draft);
  if (!saved) return void (byId("status").textContent = "This browser does not store your work. Keep it with Copy link.");
  draft = saved;
  byId("delete").hidden = false;
  listEntries(content, saved.id);
}

function showControls(): void {
  showFields(content, work, (settings) => {
    change({ settings });
    editor.reread(work.language);
  });
}

function open(next: Work, from: Draft | string): void {
  [work, draft] = [next, typeof from === "string" ? undefined : from];
  if (draft) remember(draft);
  if (from !== "link") unlink();
  byId("delete").hidden = !draft;
  listEntries(content, typeof from === "string" ? from : from.id);
  showControls();
  editor.open(work.program, work.language);
  results.clear("Run shows the chosen view here.");
}

function openEntry(value: string): void {
  const [list, index] = value.split(" ");
  const entry = list === "lessons" || list === "examples" ? content[list][Number(index)] : undefined;
  const own = drafts().find((it) => it.id === value);
  open(own?.work ?? entry?.works[0] ?? blank, own ?? value);
  const lesson = byId("lesson");
  // This is the project's own tutorial, and never text from a link.
  [lesson.innerHTML, lesson.hidden, lesson.scrollTop] = [entry?.html ?? "", !entry?.html, 0];
  for (const button of lesson.querySelectorAll<HTMLElement>("[data-work]")) {
    button.onclick = (): void => {
      open(entry?.works[Number(button.dataset.work)] ?? blank, value);
      run();
    };
  }
}

async function openAddress(): Promise<void> {
  const fragment = location.hash;
  const openLast = (): void => openEntry(lastDraft()?.id ?? "lessons 0");
  if (fragment.length < 2) return openLast();
  try {
    const linked = await readFragment(fragment);
    [byId("lesson").hidden, isLinked] = [true, true];
    open(linked.work, "link");
    run(linked.step);
  } catch (error) {
    openLast();
    results.clear(`The link cannot be opened: ${(error as Error).message}.`);
  }
}

fillMenus();
for (const name of FIELDS) {
  const field = byId<HTMLInputElement>(name);
  field.oninput = (): void => {
    change(name === "language" ? { language: field.value, settings: {} } : { [name]: field.value });
    if (name === "view") run();
    if (name !== "language") return;
    showControls();
    editor.reread(work.language);
  };
}
byId("open").onchange = (): void => openEntry(byId<HTMLSelectElement>("open").value);
byId("run").onclick = (): void => run();
byId("stop").onclick = (): void => results.finish("Stopped.");
byId("share").onclick = async (): Promise<void> => {
  await link();
  const isCopied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  byId("status").textContent = isCopied ? "The link is copied." : "The link is in the address bar.";
};
byId("delete").onclick = (): void => {
  if (!draft || !confirm("Delete this program from the browser?")) return;
  discard(draft);
  openEntry(lastDraft()?.id ?? "new");
};
addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run());
addEventListener("hashchange", () => void openAddress());
void openAddress();
