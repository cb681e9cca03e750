// Runs inside a view's page, after its own script, and keeps its step in touch with the playground.
declare function show(step: number): void;

const slider = document.querySelector<HTMLInputElement>("#slider");
const label = document.querySelector("#position");
if (slider && label) {
  show(Number(document.currentScript?.dataset.step));
  new MutationObserver(() => parent.postMessage(Number(slider.value), "*")).observe(label, { childList: true });
}

export {};
