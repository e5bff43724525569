//! Every link leads to a file and a heading that exist, and the README leads to every page.

use std::path::PathBuf;

use super::ManualPage;

/// The page's links within the project: each one's file, and any heading.
fn links(page: &ManualPage) -> Vec<(PathBuf, Option<String>)> {
    let prose = page.parts().0.join("\n");
    let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let link = |target: &str| {
        let (file, heading) =
            target.split_once('#').map_or((target, None), |it| (it.0, Some(it.1)));
        let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
        (path.canonicalize().unwrap_or(path), heading.map(str::to_owned))
    };
    targets.filter(|target| !target.starts_with("http")).map(link).collect()
}

/// The names by which its headings are linked to, as GitHub makes them.
fn headings(page: &ManualPage) -> Vec<String> {
    let name = |heading: &str| {
        let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
        String::from_iter(heading.chars().filter(is_kept)).trim().to_lowercase().replace(' ', "-")
    };
    page.parts().0.into_iter().filter(|line| line.starts_with('#')).map(name).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in ManualPage::all() {
        for (path, heading) in links(&page) {
            let has_heading = |heading| headings(&ManualPage::read(path.clone())).contains(heading);
            if !path.exists() || !heading.as_ref().is_none_or(has_heading) {
                broken.push(format!("{}: {} {heading:?}", page.path.display(), path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_links_to_every_page() {
    let pages = ManualPage::all();
    let linked = Vec::from_iter(links(&pages[0]).into_iter().map(|(path, _)| path));
    let paths = pages[1..].iter().map(|page| page.path.canonicalize().unwrap());
    assert_eq!(Vec::from_iter(paths.filter(|path| !linked.contains(path))), Vec::<PathBuf>::new());
}
