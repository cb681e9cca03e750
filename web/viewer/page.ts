// The page of `--html`: the viewer, with a title above it and the source beside it.
import { dataOf } from "./data.ts";
import { button, element, switchTheme } from "./dom.ts";
import { Listing } from "./listing.ts";
import { Viewer } from "./viewer.ts";

const data = dataOf(document);
if (data) {
  const listing = new Listing(data.sources);
  const viewer = new Viewer(data, { light: (spans) => listing.light(spans), onStep: () => {}, phrase: (text) => [text] });
  const main = element("main", {}, viewer.view, listing.view);
  const title = element("h1", {}, `${data.title} `, element("small", {}, data.kind));
  const fold = button("Source", "Show or hide the source", () => {
    listing.view.hidden = !listing.view.hidden;
    viewer.refresh();
  }, "fold");
  document.body.className = "page";
  document.body.prepend(element("header", {}, title, fold, button("◐", "Switch between light and dark", switchTheme, "theme")), main);
  addEventListener("keydown", (event) => viewer.onKey(event));
  viewer.start(Number(location.hash.slice(1)) || 0);
}
