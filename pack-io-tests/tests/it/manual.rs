//! The manual as plain Markdown: its code is all shown and all run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

/// The pages whose Rust code a test of their own runs, in place of rustdoc.
const RUN_APART: [(&str, &str); 2] = [
    ("WIRE_FORMAT.md", "pack-io-tests/tests/it/wire_format.rs"),
    ("docs/tutorial.md", "pack-io-cli/tests/tutorial.rs"),
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

fn pages() -> Vec<String> {
    let docs = fs::read_dir(root().join("docs")).unwrap();
    let docs = docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let others = ["README.md", "WIRE_FORMAT.md", "CHANGELOG.md", "CONTRIBUTING.md"];
    docs.filter(|name| name.ends_with(".md")).chain(others.map(String::from)).collect()
}

/// Returns each line but the fences, with the tag of the code block that it is in.
fn lines(text: &str) -> impl Iterator<Item = (Option<&str>, &str)> {
    let mut block = None;
    text.lines().filter_map(move |line| match line.trim_start().strip_prefix("```") {
        Some(tag) => {
            block = if block.is_none() { Some(tag) } else { None };
            None
        }
        None => Some((block, line)),
    })
}

fn prose(text: &str) -> impl Iterator<Item = &str> {
    lines(text).filter_map(|(block, line)| block.is_none().then_some(line))
}

/// Fails with all that `faults_of` finds, given the name and the text of each page.
#[track_caller]
fn assert_no_faults(faults_of: impl Fn(&str, &str) -> Vec<String>) {
    let mut report = String::new();
    for page in pages() {
        report.extend(faults_of(&page, &read(&page)).iter().map(|it| format!("\n{page}: {it}")));
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn no_line_of_code_is_hidden() {
    let is_hidden = |line: &str| line.split_whitespace().next() == Some("#");
    assert_no_faults(|_, text| {
        let hidden = lines(text).filter(|(block, line)| *block == Some("rust") && is_hidden(line));
        hidden.map(|(_, line)| line.into()).collect()
    });
}

/// rustdoc takes a block with no tag for Rust, and a tag such as `rust,no_run` keeps it from running.
#[test]
fn each_block_names_only_its_language() {
    const TAGS: [&str; 7] = ["json", "python", "rust", "sh", "text", "toml", "ts"];
    assert_no_faults(|_, text| {
        let mut tags = Vec::from_iter(lines(text).filter_map(|(block, _)| block));
        tags.dedup();
        tags.iter().filter(|tag| !TAGS.contains(tag)).map(|tag| format!("```{tag}")).collect()
    });
}

#[test]
fn each_page_with_rust_code_is_run() {
    assert_no_faults(|page, text| {
        let apart = RUN_APART.iter().find(|(name, _)| *name == page);
        let runner = apart.map_or("pack-io-tests/src/lib.rs", |(_, test)| test);
        let has_rust = lines(text).any(|(block, _)| block == Some("rust"));
        let is_run = read(runner).contains(&format!("{page}\""));
        Vec::from_iter((has_rust && !is_run).then(|| format!("add it to {runner}")))
    });
}

/// A glob import of pack-io clashes with serde's names.
#[test]
fn examples_import_by_name() {
    assert_no_faults(|_, text| {
        let globs =
            lines(text).filter(|(block, line)| *block == Some("rust") && line.contains("::*"));
        globs.map(|(_, line)| line.into()).collect()
    });
}

/// Returns the anchors that GitHub gives the headings.
fn anchors(text: &str) -> Vec<String> {
    let headings = prose(text).filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|it: char| !it.is_alphanumeric() && it != '-' && it != '_', "")
    };
    headings.map(anchor).collect()
}

#[test]
fn each_relative_link_resolves() {
    assert_no_faults(|page, text| {
        let resolves = |link: &str| {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() {
                page.into()
            } else {
                Path::new(page).with_file_name("").join(path)
            };
            root().join(&target).exists()
                && (anchor.is_empty() || anchors(&read(target)).iter().any(|it| it == anchor))
        };
        let links = prose(text).flat_map(|line| line.split("](").skip(1));
        let links = links.map(|rest| rest.split(')').next().unwrap());
        links.filter(|link| !link.contains("://") && !resolves(link)).map(String::from).collect()
    });
}
