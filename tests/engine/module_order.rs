//! Checks that the crate's imports follow the order of the table in `docs/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Imports that the order would allow, and that would still tie together what should stay apart.
const FORBIDDEN: [(&str, &str); 5] = [
    ("wire/", "store"),
    ("wire/", "gis"),
    ("quality/", "indicatif"),
    ("server/app.rs", "routes"),
    ("server/layers/", "routes"),
];

/// The modules in the first column of the table, from top to bottom.
fn documented_order() -> Vec<&'static str> {
    let (_, section) = include_str!("../../docs/architecture.md").split_once("## Modules").unwrap();
    let rows = section.lines().take_while(|line| !line.starts_with("## ")).filter(|line| line.starts_with("| `"));
    rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)).collect()
}

/// Each source file's path below `src`, and its code without comments or unit tests.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut waiting, mut files): (Vec<PathBuf>, _) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        if path.file_stem().unwrap() == "tests" {
            continue;
        }
        if path.is_dir() {
            waiting.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            files.push((path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/"), code.join("\n")));
        }
    }
    files
}

/// The names that follow `prefix` in the code: `a` for `prefix::a::x`, and `a` and `b` for `prefix::{a::{x, y}, b}`.
fn names_after<'a>(prefix: &str, code: &'a str) -> BTreeSet<&'a str> {
    let first_word = |text: &'a str| text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    let mut names = BTreeSet::new();
    for rest in code.split(&format!("{prefix}::")).skip(1) {
        names.extend(first_word(rest));
        let mut depth = 0;
        for (index, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            if depth == 0 {
                break;
            }
            if depth == 1 && matches!(character, '{' | ',') {
                names.extend(first_word(&rest[index + 1..]));
            }
        }
    }
    names.remove("");
    names
}

fn first_segment(path: &str) -> &str {
    path.split(['/', '.']).next().unwrap()
}

#[test]
fn grouped_and_nested_imports_are_read() {
    let code = "use crate::{a::{x, y},\n b}; fn f() { crate::c::d(e, g) }";
    assert_eq!(Vec::from_iter(names_after("crate", code)), ["a", "b", "c"]);
}

#[test]
fn a_module_imports_only_those_above_it_in_the_architecture_page() {
    let order = documented_order();
    let rank = |module: &str| {
        order.iter().position(|listed| *listed == module).unwrap_or_else(|| panic!("{module} is not in the table"))
    };
    for (path, code) in sources().iter().filter(|(path, _)| !["lib.rs", "main.rs"].contains(&path.as_str())) {
        let own = rank(first_segment(path));
        for imported in names_after("crate", code) {
            assert!(rank(imported) <= own, "{path} imports {imported}");
        }
    }
}

#[test]
fn forbidden_imports_stay_out() {
    let sources = sources();
    for (folder, module) in FORBIDDEN {
        let files: Vec<_> = sources.iter().filter(|(path, _)| path.starts_with(folder)).collect();
        assert!(!files.is_empty(), "there is no {folder}");
        for (path, code) in files {
            let is_imported = names_after("crate", code).contains(module) || !names_after(module, code).is_empty();
            assert!(!is_imported, "{path} imports {module}");
        }
    }
}

#[test]
fn routes_do_not_import_each_other() {
    let sources = sources();
    let files = sources.iter().filter_map(|(path, code)| Some((path.strip_prefix("server/routes/")?, code)));
    let routes: BTreeSet<&str> = files.clone().map(|(path, _)| first_segment(path)).collect();
    assert!(routes.contains("validate"));
    for (path, code) in files.filter(|(path, _)| *path != "mod.rs") {
        let is_nested = path.contains('/') && !path.ends_with("/mod.rs");
        let mut imported = names_after(if is_nested { "super::super" } else { "super" }, code);
        imported.extend(names_after("routes", code));
        for route in imported.intersection(&routes) {
            assert_eq!(*route, first_segment(path), "{path} imports another route");
        }
    }
}
