// Compiles the engine to WebAssembly, and writes the script that loads it.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const TARGET = "wasm32-unknown-unknown";

function hasTarget(): boolean {
  const found = spawnSync("rustc", ["--print", "target-libdir", "--target", TARGET], { encoding: "utf8" });
  return found.status === 0 && existsSync(found.stdout.trim());
}

export function buildEngine(root: string): void {
  const [cwd, target] = [join(root, "web"), join(root, "target/web")];
  const run = (cargo: string, words: string[], env: Record<string, string> = {}): void => {
    execFileSync(cargo, words, { cwd, stdio: "inherit", env: { ...process.env, CARGO_TARGET_DIR: target, ...env } });
  };
  const build = ["build", "--locked", "--release", "--package", "rewrite-engine", "--target", TARGET];
  if (hasTarget()) {
    run("cargo", build);
  } else if (existsSync("/usr/bin/wasm-ld-22") && existsSync("/usr/bin/rustc")) {
    // Debian's toolchain has no library for the target, but has the source of one.
    const debian = { RUSTC: "/usr/bin/rustc", RUSTC_BOOTSTRAP: "1", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: "wasm-ld-22" };
    run("/usr/bin/cargo", [...build, "-Zbuild-std=std,panic_abort"], debian);
  } else {
    throw new Error(`run \`rustup target add ${TARGET}\`, or install Debian's rustc-web cargo-web rust-web-src lld-22`);
  }
  const wasm = join(target, TARGET, "release/rewrite_engine.wasm");
  run("cargo", ["run", "--locked", "--package", "rewrite-bind", "--", wasm, join(cwd, "generated")], { CARGO_TARGET_DIR: join(target, "bind") });
}
