//! The manual's examples print what it shows, and its links lead somewhere.

mod examples;
mod links;

use std::path::{Path, PathBuf};

/// A page of the manual.
struct ManualPage {
    path: PathBuf,
    text: String,
}

/// A fenced block: what follows its opening fence, and its lines.
struct CodeBlock<'a> {
    info: &'a str,
    lines: Vec<&'a str>,
}

impl ManualPage {
    fn read(path: PathBuf) -> Self {
        Self { text: std::fs::read_to_string(&path).unwrap(), path }
    }

    /// The README, the guide for contributors, and every page under `docs/`.
    fn all() -> Vec<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut paths = vec![root.join("README.md"), root.join("CONTRIBUTING.md")];
        for folder in ["docs", "docs/guides", "docs/reference"] {
            let files = std::fs::read_dir(root.join(folder)).unwrap().map(|it| it.unwrap().path());
            paths.extend(files.filter(|path| path.extension().is_some_and(|it| it == "md")));
        }
        paths.into_iter().map(Self::read).collect()
    }

    /// The lines of its prose, and its fenced blocks.
    fn parts(&self) -> (Vec<&str>, Vec<CodeBlock<'_>>) {
        let (mut prose, mut blocks, mut lines) = (Vec::new(), Vec::new(), self.text.lines());
        while let Some(line) = lines.next() {
            match line.trim_start().strip_prefix("```") {
                Some(info) => {
                    let lines = lines.by_ref().take_while(|line| line.trim() != "```").collect();
                    blocks.push(CodeBlock { info, lines });
                }
                None => prose.push(line),
            }
        }
        (prose, blocks)
    }
}
