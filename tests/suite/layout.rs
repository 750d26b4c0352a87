//! The shape of `src/`, as `docs/architecture.md` describes it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// A part may import only from the layers before its own.
const LAYERS: [&[&str]; 9] = [
    &["error"],
    &["storage"],
    &["text"],
    &["voting", "cg"],
    &["hybrid"],
    &["train", "tagger"],
    &["eval", "workbench"],
    &["cli"],
    &["fuzz", "lib", "main"],
];

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each source file under `folder`, without its comments and its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let of_path = |path: PathBuf| match path.extension() {
        None => sources(&path),
        Some(extension) if extension != "rs" || path.ends_with("tests.rs") => Vec::new(),
        Some(_) => {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            vec![(path, Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n"))]
        }
    };
    paths.flat_map(of_path).collect()
}

fn stem(path: impl AsRef<Path>) -> String {
    path.as_ref().file_stem().unwrap().to_string_lossy().into_owned()
}

#[test]
fn imports_run_down_the_layers() {
    let layer = |part: &str| LAYERS.iter().position(|layer| layer.contains(&part));
    let import = Regex::new(r"\bcrate::([a-z_]+)").unwrap();
    let mut upward = BTreeSet::new();
    for (path, code) in sources(&src()) {
        let part = stem(path.strip_prefix(src()).unwrap().iter().next().unwrap());
        let own = layer(&part).unwrap_or_else(|| panic!("`{part}` has no layer"));
        let used = import.captures_iter(&code).map(|found| found[1].to_owned());
        upward.extend(used.filter(|used| *used != part && layer(used) >= Some(own)).map(|used| (path.clone(), used)));
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_files_of_a_folder_do_not_import_each_other_in_a_circle() {
    let (import, name) = (Regex::new(r"\bsuper::([a-z_0-9]+|\{[^;]*\})").unwrap(), Regex::new(r"\w+").unwrap());
    let mut imports = BTreeMap::new();
    for (path, code) in sources(&src()) {
        // A folder's `mod.rs` stands for the folder, among the files beside that.
        let module = if path.ends_with("mod.rs") { path.parent().unwrap().to_owned() } else { path.with_extension("") };
        let names = import.find_iter(&code).flat_map(|found| name.find_iter(found.as_str()));
        let siblings = names.map(|name| module.with_file_name(name.as_str())).filter(|sibling| *sibling != module);
        imports.insert(module.clone(), BTreeSet::from_iter(siblings));
    }
    // What is left once nothing more can be taken from either end lies on a circle.
    loop {
        let is_inner = |module: &&PathBuf| {
            imports[*module].iter().any(|used| imports.contains_key(used))
                && imports.values().any(|used| used.contains(*module))
        };
        let Some(outer) = imports.keys().find(|module| !is_inner(module)).cloned() else { break };
        imports.remove(&outer);
    }
    assert!(imports.is_empty(), "{:#?}", imports.keys());
}
