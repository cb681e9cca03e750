// The address bar, which holds a link to the work from when that is shared until it is changed.
import { attempt } from "./drafts.ts";
import { fragmentOf } from "./link.ts";
import type { Work } from "./work.ts";

/** Safari throws after a hundred changes of the address in a short time. */
const CHANGE_EVERY_MS = 500;

export class Address {
  private isLinked = false;
  private timer = 0;

  constructor(private readonly current: () => { work: Work; step: number; node?: number }) {}

  /** The page was opened by a link. */
  adopt(): void {
    this.isLinked = true;
  }

  /** Brings a link up to date, soon. */
  follow(): void {
    if (!this.isLinked || this.timer) return;
    this.timer = window.setTimeout(() => {
      this.timer = 0;
      if (this.isLinked) this.link();
    }, CHANGE_EVERY_MS);
  }

  /** It does not wait for anything, since Safari lets only a click itself write to the clipboard. */
  link(): string {
    const { work, step, node } = this.current();
    const address = new URL(fragmentOf(work, step, node), location.href).href;
    this.isLinked = true;
    attempt(() => history.replaceState(null, "", address));
    return address;
  }

  unlink(): void {
    this.isLinked = false;
    if (location.hash) attempt(() => history.replaceState(null, "", location.pathname + location.search));
  }
}
