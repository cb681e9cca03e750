// The playground: it ties the page's controls to the workbench, and opens what the address names.
import { byId, switchTheme } from "../viewer/dom.ts";
import type { Content } from "./content.ts";
import { fillMenus, listEntries } from "./controls.ts";
import { attempt, lastDraft } from "./drafts.ts";
import { originOf, readFragment } from "./link.ts";
import { setUpMenu } from "./menu.ts";
import { hasCases, languageOf, programName } from "./work.ts";
import { Workbench, notify } from "./workbench.ts";

/** The build puts it here. */
declare const CONTENT: Content;

const THEME = "rewrite.theme";
const content = CONTENT;
const bench = new Workbench(content);

function valueOf(id: string): string {
  return byId<HTMLInputElement>(id).value;
}

async function openAddress(): Promise<void> {
  const openLast = (): void => bench.openEntry(lastDraft()?.id ?? `lessons ${content.lessons[0]?.title}`);
  if (location.hash.length < 2) return openLast();
  try {
    const { work, step } = await readFragment(location.hash);
    const isHomework = work.view === "result" && !work.term && hasCases(work);
    bench.address.adopt();
    bench.open(isHomework ? { ...work, view: "tests" } : work, { origin: originOf(work), title: programName(work) });
    bench.run(step);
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
  if (!newer) return listEntries(content, bench.desk);
  bench.openDraft(newer);
  bench.showFile(shown);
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
byId("open").onchange = (): void => bench.openEntry(valueOf("open"));
byId("name").oninput = (): void => bench.keep(valueOf("name").trim());
byId("language").onchange = changeLanguage;
byId("term").oninput = (): void => bench.ask({ term: valueOf("term") });
for (const name of ["input", "arguments"]) byId(name).oninput = (): void => bench.edit({ ...bench.desk.work, [name]: valueOf(name) });
byId("view").onchange = (): void => {
  bench.ask({ view: valueOf("view") });
  bench.showFields();
  bench.run();
};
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
addEventListener("hashchange", () => void openAddress());
void openAddress();
