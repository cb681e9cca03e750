//! Imports point one way, between crates and within them.

use petgraph::graphmap::DiGraphMap;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use syn::visit::Visit;

const LAYERS: [&str; 5] = ["core", "core/native", "langs/treep/regexp", "langs", "tools"];
const FLOORS: [&str; 7] = ["terms", "text", "runtime", "syntax", "matching", "running", "engines"];
const TREEP_FOLDERS: [&str; 10] =
    ["values", "syntax", "declarations", "modules", "grammar", "eval", "fast", "properties", "analysis", "lint"];
const TERMINAL_LIBRARIES: [&str; 7] =
    ["anstream", "anstyle", "clap", "ctrlc", "indicatif", "rustyline", "terminal_size"];

/// The path of a module from its crate's root.
type Module = Vec<String>;

/// A crate's name, and its folder if it is one of ours.
type Dependency = (String, Option<PathBuf>);

/// The folder of each crate of the workspace, with what it needs.
fn crates() -> Vec<(PathBuf, Vec<Dependency>)> {
    let output = Command::new(env!("CARGO")).args(["metadata", "--no-deps", "--format-version", "1"]).output().unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let root = metadata["workspace_root"].as_str().unwrap();
    let within = |path: &serde_json::Value| Some(Path::new(path.as_str()?).strip_prefix(root).ok()?.to_owned());
    let describe = |package: &serde_json::Value| {
        let needs = package["dependencies"].as_array().unwrap().iter();
        let needs = needs.map(|it| (it["name"].as_str().unwrap().to_owned(), within(&it["path"])));
        (within(&package["manifest_path"]).unwrap().with_file_name(""), needs.collect())
    };
    metadata["packages"].as_array().unwrap().iter().map(describe).collect()
}

/// The paths that a file names, outside its tests.
#[derive(Default)]
struct Paths {
    found: Vec<Module>,
    prefix: Module,
}

impl Visit<'_> for Paths {
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_use_path(&mut self, path: &syn::UsePath) {
        self.prefix.push(path.ident.to_string());
        self.visit_use_tree(&path.tree);
        self.prefix.pop();
    }

    fn visit_use_name(&mut self, name: &syn::UseName) {
        self.found.push([&self.prefix[..], &[name.ident.to_string()]].concat());
    }

    fn visit_use_glob(&mut self, _: &syn::UseGlob) {
        self.found.push(self.prefix.clone());
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let names: Module = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        self.found.extend((names.len() > 1).then_some(names));
        syn::visit::visit_path(self, path);
    }
}

fn read_modules(folder: &Path, module: &[String], files: &mut BTreeMap<Module, Vec<Module>>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own = if name == "mod" || name == "lib" { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            read_modules(&path, &own, files);
        } else if path.extension().is_some_and(|it| it == "rs") {
            let mut paths = Paths::default();
            paths.visit_file(&syn::parse_file(&std::fs::read_to_string(path).unwrap()).unwrap());
            files.insert(own, paths.found);
        }
    }
}

/// Each file of a crate, with each other file that it imports from.
fn imports(folder: &Path) -> Vec<(String, String)> {
    let mut files = BTreeMap::new();
    let mut imports = Vec::new();
    read_modules(&folder.join("src"), &[], &mut files);
    for (from, path) in files.iter().flat_map(|(from, paths)| paths.iter().map(move |path| (from, path))) {
        let mut to = from.clone();
        for name in path {
            match name.as_str() {
                "crate" => to.clear(),
                "super" => _ = to.pop(),
                _ if files.contains_key(&[&to[..], std::slice::from_ref(name)].concat()) => to.push(name.clone()),
                _ => break,
            }
        }
        imports.extend((to != *from).then(|| (from.join("::"), to.join("::"))));
    }
    imports
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for (folder, _) in crates() {
        let imports = imports(&folder);
        let graph: DiGraphMap<&str, ()> = imports.iter().map(|(from, to)| (from.as_str(), to.as_str())).collect();
        let circle = petgraph::algo::tarjan_scc(&graph).into_iter().find(|files| files.len() > 1);
        assert_eq!(circle, None, "in {}", folder.display());
    }
}

#[test]
fn each_floor_of_the_kernel_stands_on_lower_ones() {
    let floor = |file: &str| FLOORS.iter().position(|floor| file.split("::").next() == Some(floor));
    let imports = imports(Path::new("core"));
    assert!(imports.contains(&("matching::matcher".into(), "terms".into())));
    for (from, to) in imports.into_iter().filter(|(from, _)| !from.is_empty()) {
        assert!(floor(&to).is_some() && floor(&to) <= floor(&from), "{from} uses {to}");
    }
}

#[test]
fn the_crates_below_the_command_need_no_terminal_and_nothing_above_them() {
    let layer = |folder: &Path| {
        let own = LAYERS.iter().position(|layer| folder == Path::new(layer));
        own.or(LAYERS.iter().position(|layer| folder.starts_with(layer))).unwrap_or(LAYERS.len())
    };
    for (folder, needs) in crates().into_iter().filter(|(folder, _)| layer(folder) < LAYERS.len()) {
        for (name, path) in needs {
            let is_below =
                path.is_none_or(|path| layer(&path) < layer(&folder) + usize::from(folder.starts_with("tools")));
            assert!(is_below && !TERMINAL_LIBRARIES.contains(&name.as_str()), "{} uses {name}", folder.display());
        }
    }
}

#[test]
fn each_folder_of_treep_stands_on_lower_ones() {
    let folder = |file: &str| TREEP_FOLDERS.iter().position(|folder| file.split("::").next() == Some(folder));
    let imports = imports(Path::new("langs/treep"));
    assert!(imports.contains(&("eval::stepper".into(), "values::form".into())));
    for (from, to) in imports {
        let is_top = ["", "state", "program", "capabilities", "claims", "embedding"].contains(&from.as_str());
        assert!(is_top || folder(&to).is_some() && folder(&to) <= folder(&from), "{from} uses {to}");
    }
}
