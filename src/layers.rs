//! The table of modules in `docs/architecture.md` is the rule on imports, and this test enforces it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The crate's roots, and test support.
const OUTSIDE: [&str; 4] = ["layers", "lib", "main", "testing"];

fn source_files(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| source_files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|end| end == "rs").then_some(path)),
    }
}

#[test]
fn every_import_points_down_the_table_of_modules() {
    let table =
        include_str!("../docs/architecture.md").lines().skip_while(|line| !line.starts_with('|'));
    let mut depths = BTreeMap::new();
    for (depth, row) in table.take_while(|line| line.starts_with('|')).enumerate() {
        let names = row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        depths.extend(names.map(|name| (name, depth)));
    }
    let depth = |module: &str| {
        *depths.get(module).unwrap_or_else(|| panic!("{module:?} is not in the table"))
    };

    let (source, mut imports) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), 0);
    for file in source_files(source.clone()) {
        let top = file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap();
        let module = top.trim_end_matches(".rs");
        for path in std::fs::read_to_string(&file).unwrap().split("crate::").skip(1) {
            let used = path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            if used != module && !OUTSIDE.contains(&module) && !OUTSIDE.contains(&used) {
                assert!(depth(used) > depth(module), "{} imports {used}", file.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 100, "only {imports} imports were found");
}
