// The playground: it ties the page's controls to the workbench, and opens what the address names.
import { button, byId, switchTheme } from "../viewer/dom.ts";
import type { Content } from "./content.ts";
import { fillMenus, listEntries } from "./controls.ts";
import { attempt, drafts, lastEntry, remember } from "./drafts.ts";
import { originOf, readFragment } from "./link.ts";
import { setUpMenu } from "./menu.ts";
import { LIMITS } from "./views.ts";
import { hasCases, haveSameFiles, languageOf, programName } from "./work.ts";
import { Workbench, notify } from "./workbench.ts";

/** The build puts it here. */
declare const CONTENT: Content;

const THEME = "rewrite.theme";
const content = CONTENT;
const bench = new Workbench(content);

function valueOf(id: string): string {
  return byId<HTMLInputElement>(id).value;
}

function openAddress(): void {
  const openLast = (): void => bench.openEntry(lastEntry() ?? `lessons ${content.lessons[0]?.title}`);
  if (location.hash.length < 2) return openLast();
  try {
    const { work, step, node } = readFragment(location.hash);
    const isHomework = work.view === "result" && !work.term && hasCases(work);
    const asked = isHomework ? { ...work, view: "tests" } : work;
    // The visitor's own link opens the draft that it was made of, so that the next edit goes there.
    const own = drafts().find((draft) => haveSameFiles(draft.work, work) && draft.work.input === work.input);
    if (own) {
      bench.openDraft({ ...own, work: asked });
    } else {
      bench.address.adopt();
      bench.open(asked, { origin: originOf(work), title: programName(work) });
    }
    bench.run(step, node);
  } catch (error) {
    openLast();
    notify(`The link cannot be opened: ${(error as Error).message}.`);
  }
}

function share(): void {
  const link = bench.address.link();
  const copied = navigator.clipboard?.writeText(link) ?? Promise.reject(new Error("there is no clipboard"));
  copied.then(() => notify("The link is copied."), () => notify("The link is in the address bar."));
}

/** Another tab's edits are taken over at once, so that two tabs do not make two drafts. */
function followOtherTabs(): void {
  const newer = bench.desk.newer();
  const shown = bench.editor.file;
  const notice = [...byId("notice").childNodes];
  if (bench.desk.isDeletedElsewhere()) notify("Another tab has deleted this work. ", button("Keep it", "Store it again", keepAgain));
  if (!newer) return listEntries(content, bench.desk);
  bench.openDraft(newer);
  bench.showFile(shown);
  // It may offer to undo something.
  byId("notice").replaceChildren(...notice);
}

function keepAgain(): void {
  if (bench.keep()) notify();
}

function changeEntry(): void {
  const chosen = valueOf("open");
  bench.openEntry(chosen);
  remember(chosen);
  // A lesson may open as its answer. The menu stays where it was, so that an arrow key goes on from there.
  byId<HTMLSelectElement>("open").value = chosen;
}

function changeView(): void {
  const limits = Object.entries(bench.desk.work.options).filter(([name]) => LIMITS.some((limit) => limit === name));
  bench.ask({ view: valueOf("view"), options: Object.fromEntries(limits) });
  bench.showFields();
  bench.run();
}

function changeLanguage(): void {
  const { work } = bench.desk;
  const language = valueOf("language");
  bench.edit({ ...work, language, settings: {}, file: languageOf(work.file) === language ? work.file : "" });
  bench.showFields();
  bench.showFile("");
}

fillMenus();
setUpMenu(bench);
const theme = attempt(() => localStorage.getItem(THEME));
if (theme) document.documentElement.dataset.theme = theme;
byId("theme").onclick = (): void => {
  switchTheme();
  attempt(() => localStorage.setItem(THEME, document.documentElement.dataset.theme ?? ""));
};
byId("open").onchange = changeEntry;
byId("name").oninput = (): void => void bench.keep(valueOf("name").trim());
byId("language").onchange = changeLanguage;
byId("term").oninput = (): void => bench.ask({ term: valueOf("term") });
for (const name of ["input", "arguments"]) byId(name).oninput = (): void => void bench.edit({ ...bench.desk.work, [name]: valueOf(name) });
byId("view").onchange = changeView;
for (const pane of ["lesson", "editor"] as const) {
  const toggle = byId(`show-${pane}`);
  toggle.onclick = (): void => bench.showPane(pane, toggle.getAttribute("aria-pressed") === "false");
}
byId("run").onclick = (): void => bench.run();
byId("stop").onclick = (): void => bench.results.finish("Stopped.");
byId("share").onclick = share;
addEventListener("keydown", (event) => {
  const isInQuestion = event.target instanceof HTMLInputElement && byId("question").contains(event.target);
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey || isInQuestion)) return bench.run();
  bench.results.viewer?.onKey(event);
});
addEventListener("storage", followOtherTabs);
addEventListener("hashchange", openAddress);
openAddress();
