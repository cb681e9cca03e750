// Links, drafts, Stop and a deep run in Firefox and in WebKit, through their own WebDriver servers.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { files, home, linkTo, released } from "./serve.ts";

const BROWSERS = {
  Firefox: { server: ["geckodriver"], capabilities: { "moz:firefoxOptions": { args: ["-headless"] } } },
  WebKit: { server: ["xvfb-run", "-a", "WebKitWebDriver"], capabilities: {} },
};

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Asks until the answer is true, and gives up after a minute. */
async function until(what: string, ask: () => Promise<unknown>) {
  for (let tries = 0; tries < 600; tries++) {
    if (await ask().catch(() => false)) return;
    await sleep(100);
  }
  assert.fail(`it never came to ${what}`);
}

test("no style needs light-dark(), which Safari has only since 17.5", () => {
  assert.doesNotMatch(files.get("style.css")!.toString(), /light-dark\(/);
});

for (const [name, { server, capabilities }] of Object.entries(BROWSERS)) {
  test(name, async (context) => {
    const port = await freePort();
    const driver = spawn(server[0]!, [...server.slice(1), `--port=${port}`], { detached: true, stdio: "ignore" });
    const call = async (path: string, body?: object, method = body ? "POST" : "GET") => {
      const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, headers: { "content-type": "application/json" }, body: body && JSON.stringify(body) });
      const { value } = await response.json();
      assert.ok(response.ok, JSON.stringify(value));
      return value;
    };
    let session = "";
    context.after(() => call(session, undefined, "DELETE").finally(() => process.kill(-driver.pid!)));
    await until("a server", () => call("/status"));
    session = `/session/${(await call("/session", { capabilities: { alwaysMatch: capabilities } })).sessionId}`;
    const script = (script: string, ...args: unknown[]) => call(`${session}/execute/sync`, { script, args });
    const find = async (selector: string) => `${session}/element/${Object.values(await call(`${session}/element`, { using: "css selector", value: selector }))[0]}`;
    const click = async (selector: string) => call(`${await find(selector)}/click`, {});
    const shows = (selector: string, text: string) => until(text, () => script("return document.querySelector(arguments[0]).textContent.includes(arguments[1])", selector, text));
    const visit = async (fragment: string) => {
      await call(`${session}/url`, { url: "about:blank" });
      await call(`${session}/url`, { url: home + fragment });
    };

    await context.test("a link of version 1 opens, and a new one follows many steps", async () => {
      await visit(released.link);
      await shows("#output", released.result);
      await visit(linkTo({ program: "(n 99 --> done) (n _k --> n (##+ k 1)) |- n 0", view: "steps" }));
      await shows("#position", "0 / 200");
      await script("window.faults = []; onerror = (fault) => faults.push(fault); for (let i = 0; i < 150; i++) document.getElementById('forward').click()");
      await click("#share");
      await shows("#notice", "The link is");
      assert.deepEqual(await script("return faults"), []);
      await visit(await script("return location.hash"));
      await shows("#position", "151 / 200");
    });

    await context.test("a draft of version 1 opens, and an edit is kept", async () => {
      await script("localStorage.setItem(arguments[0], arguments[1])", released.draft.key, JSON.stringify(released.draft.value));
      await visit("");
      await shows(".cm-content", "greet");
      await call(`${await find("#name")}/value`, { text: " of mine" });
      await visit("");
      await shows("#open", "of mine");
      await click("#run");
      await shows("#output", released.result);
    });

    await context.test("Stop ends a trace", async () => {
      await visit(linkTo({ program: "(n _k --> n (##+ k 1)) |- n 0", view: "trace", options: { timeout: "600" } }));
      await shows("#output", "n 1000");
      await click("#stop");
      await shows("#status", "Stopped.");
    });

    await context.test("a deep run ends", async () => {
      await visit(linkTo({ program: "(sum 0 --> 0) (sum _n --> ##+ n (sum (##- n 1))) |- sum 200000" }));
      await shows("#output", "20000100000");
      await visit(linkTo({ program: "(sum 0 --> 0) (sum _n --> ##+ n (sum (##- n 1))) |- sum 2000", view: "steps" }));
      await shows("#output", "2001000");
    });
  });
}
