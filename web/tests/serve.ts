// Serves `web/dist` from a folder of a server on loopback.
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateRawSync } from "node:zlib";

const root = fileURLToPath(new URL("../..", import.meta.url));
const dist = join(root, "web/dist");
const TYPES: Record<string, string> = { html: "text/html", js: "text/javascript", css: "text/css" };

export const files = new Map(readdirSync(dist).map((name) => [name, readFileSync(join(dist, name))]));
const server = createServer((request, response) => {
  const name = request.url!.replace("/play/", "") || "index.html";
  response.writeHead(files.has(name) ? 200 : 404, { "content-type": TYPES[name.split(".")[1]!] ?? "application/octet-stream" });
  response.end(files.get(name));
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
after(() => server.close().closeAllConnections());

export const home = `http://127.0.0.1:${(server.address() as AddressInfo).port}/play/`;
export const linkTo = (work: object, step = 0) => `#v=1&work=${deflateRawSync(JSON.stringify(work)).toString("base64url")}&step=${step}`;
export const released = JSON.parse(readFileSync(join(root, "tests/release/playground.json"), "utf8"));
export const releasedWithFiles = JSON.parse(readFileSync(join(root, "tests/release/playground-files.json"), "utf8"));
export const example = (name: string) => readFileSync(join(root, "examples", name), "utf8");
