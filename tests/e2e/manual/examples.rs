//! Runs each page's `console` blocks from top to bottom, in an empty folder.
//!
//! A block tagged `file=NAME` is written to that file first. Under a command, a line of `...` stands
//! for any lines, and `[..]` for any text within a line. Blank lines don't count.

use rayon::prelude::*;

use super::ManualPage;
use crate::support::{Desk, Ran};

/// A command, and the lines that the page shows under it.
struct Example<'a> {
    command: String,
    shown: Vec<&'a str>,
}

fn examples<'a>(lines: &[&'a str]) -> Vec<Example<'a>> {
    let mut examples: Vec<Example> = Vec::new();
    for line in lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty()) {
        match (line.strip_prefix("$ "), examples.last_mut()) {
            (Some(command), _) => {
                examples.push(Example { command: command.into(), shown: Vec::new() })
            }
            (None, Some(last)) if last.command.ends_with('\\') => {
                last.command += &format!("\n{line}")
            }
            (None, Some(last)) => last.shown.push(line),
            (None, None) => {
                panic!("a console block must start with a command, and not with {line:?}")
            }
        }
    }
    examples
}

fn line_matches(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once("[..]") else { return shown == printed };
    let Some(printed) = printed.strip_prefix(start) else { return false };
    (0..=printed.len()).filter_map(|at| printed.get(at..)).any(|tail| line_matches(rest, tail))
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((first, rest)) if first.trim() == "..." => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        Some((first, rest)) => {
            printed.first().is_some_and(|line| line_matches(first, line))
                && lines_match(rest, &printed[1..])
        }
    }
}

/// Runs the page's examples. It gives their number, and what each printed that differs from the page.
fn run(page: &ManualPage) -> (usize, Vec<String>) {
    let (desk, mut count, mut faults) = (Desk::new(), 0, Vec::new());
    for block in page.parts().1 {
        if let Some((_, name)) = block.info.split_once(" file=") {
            desk.write(name, block.lines.join("\n") + "\n");
        }
        if block.info != "console" {
            continue;
        }
        for Example { command, shown } in examples(&block.lines) {
            // In a clone, the README runs the program through cargo.
            let line = command.replace("cargo run -- ", "spreadline ");
            let ran = Ran::of(&mut desk.shell(&format!("exec 2>&1\n{line}")));
            let printed =
                Vec::from_iter(ran.stdout.lines().map(str::trim_end).filter(|it| !it.is_empty()));
            let should_fail = shown.iter().any(|line| line.starts_with("error"));
            if !lines_match(&shown, &printed) || (ran.status != Some(0)) != should_fail {
                faults.push(format!("{}\n$ {command}\n{}", page.path.display(), ran.stdout));
            }
            count += 1;
        }
    }
    (count, faults)
}

#[track_caller]
fn assert_examples(pages: &[ManualPage], least: usize) {
    let (counts, faults): (Vec<usize>, Vec<_>) = pages.par_iter().map(run).unzip();
    let faults = faults.concat();
    assert!(faults.is_empty(), "these print something else:\n\n{}", faults.join("\n"));
    assert!(counts.iter().sum::<usize>() >= least, "{counts:?}");
}

fn is_for_newcomers(page: &ManualPage) -> bool {
    page.path.ends_with("tutorial.md") || page.path.ends_with("README.md")
}

#[test]
fn the_readme_and_the_tutorial_print_what_they_show() {
    assert_examples(&Vec::from_iter(ManualPage::all().into_iter().filter(is_for_newcomers)), 10);
}

#[test]
fn the_guides_and_the_reference_print_what_they_show() {
    let others = ManualPage::all().into_iter().filter(|page| !is_for_newcomers(page));
    assert_examples(&Vec::from_iter(others), 100);
}

#[test]
fn an_example_that_prints_anything_else_is_a_fault() {
    for (shown, faults) in
        [("a\nb 1", 0), ("...\nb [..]", 0), ("a\nb 2", 1), ("a", 1), ("b 1\n...", 1)]
    {
        let text = format!("```console\n$ echo a; echo b 1\n{shown}\n```\n");
        assert_eq!(run(&ManualPage { path: "page.md".into(), text }).1.len(), faults, "{shown}");
    }
}
