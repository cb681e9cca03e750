// Compiles the engine to WebAssembly, and writes the script that loads it.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const TARGET = "wasm32-unknown-unknown";

/** Rust's library is compiled anew, for size and without the texts of panics, which keeps the download under 2 MB. */
const SMALL_LIBRARY = ["-Zbuild-std=std,panic_abort", "-Zbuild-std-features=optimize_for_size"];
const SMALL_CODE = { RUSTC_BOOTSTRAP: "1", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: "-Zunstable-options -Cpanic=immediate-abort" };

function hasLibrarySource(): boolean {
  const sysroot = spawnSync("rustc", ["--print", "sysroot"], { encoding: "utf8" });
  return sysroot.status === 0 && existsSync(join(sysroot.stdout.trim(), "lib/rustlib/src/rust/library"));
}

export function buildEngine(root: string): void {
  const [cwd, target] = [join(root, "web"), join(root, "target/web")];
  const run = (cargo: string, words: string[], env: Record<string, string> = {}): void => {
    execFileSync(cargo, words, { cwd, stdio: "inherit", env: { ...process.env, CARGO_TARGET_DIR: target, ...env } });
  };
  const build = ["build", "--locked", "--release", "--package", "rewrite-engine", "--target", TARGET, ...SMALL_LIBRARY];
  if (existsSync("/usr/bin/wasm-ld-22") && existsSync("/usr/bin/rustc")) {
    run("/usr/bin/cargo", build, { ...SMALL_CODE, RUSTC: "/usr/bin/rustc", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: "wasm-ld-22" });
  } else if (hasLibrarySource()) {
    run("cargo", build, SMALL_CODE);
  } else {
    throw new Error("run `rustup component add rust-src`, or install Debian's rustc-web cargo-web rust-web-src lld-22");
  }
  const wasm = join(target, TARGET, "release/rewrite_engine.wasm");
  run("cargo", ["run", "--locked", "--package", "rewrite-bind", "--", wasm, join(cwd, "generated")], { CARGO_TARGET_DIR: join(target, "bind") });
}
