//! `rewrite-bind WASM FOLDER` does what the `wasm-bindgen` command would, at the very version that the engine has.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, wasm, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: rewrite-bind WASM FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(wasm).out_name("engine").typescript(true).remove_name_section(true);
    Ok(bindgen.omit_default_module_path(true).web(true)?.generate(folder)?)
}
