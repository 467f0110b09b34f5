//! Finds modules that import each other in a circle.
//!
//! A name counts as imported from the module that defines it, whatever re-exports it came through.
//! Modules are compared with their siblings, each together with its own submodules, so a circle
//! between two folders is found even if no two files are in one. Tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use syn::visit::{self, Visit};

/// Check that no modules of a crate import each other in a circle.
#[derive(clap::Args)]
pub(crate) struct Args;

/// The segments of a path. For a module they count from the crate's root, which has none.
type Segments = Vec<String>;

/// For each module, the modules that it imports from.
type Graph = BTreeMap<Segments, BTreeSet<Segments>>;

pub(crate) fn run(_: Args) -> Result<()> {
    let mut found = Vec::new();
    for entry in fs::read_dir(crate::checkout::root().join("crates"))? {
        let source = entry?.path().join("src");
        if let Some(circle) = Crate::read(&source)?.circle() {
            found.push(format!("{}: {circle}", source.display()));
        }
    }
    ensure!(
        found.is_empty(),
        "modules import each other; move what they share to a module of its own\n{}",
        found.join("\n")
    );
    Ok(())
}

/// The paths in one file.
#[derive(Default)]
struct Module {
    /// What each name that is brought in by `use` stands for.
    imports: BTreeMap<String, Segments>,
    /// Every path that is written out, in a `use` or elsewhere.
    paths: Vec<Segments>,
    /// The submodules that are files.
    children: Vec<String>,
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let extended = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (name, path) = match tree {
            syn::UseTree::Path(it) => return self.add_use(&extended(&it.ident), &it.tree),
            syn::UseTree::Group(it) => {
                return it.items.iter().for_each(|it| self.add_use(prefix, it));
            }
            syn::UseTree::Glob(_) => return self.paths.push(prefix.to_vec()),
            syn::UseTree::Name(it) => (it.ident.to_string(), extended(&it.ident)),
            syn::UseTree::Rename(it) => (it.rename.to_string(), extended(&it.ident)),
        };
        self.paths.push(path.clone());
        self.imports.insert(name, path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|it| it.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    /// A macro's tokens are not parsed, but a path from the root can be picked out of them.
    fn visit_macro(&mut self, item: &syn::Macro) {
        let text = item.tokens.to_string().replace(" :: ", "::").replace("\\\"", "");
        // Doc comments are strings here, and a link in one is no import.
        let code = text.split('"').step_by(2).collect::<Vec<_>>().join(" ");
        let words = code.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
        for path in words.filter(|word| word.starts_with("crate::")) {
            self.paths.push(path.split("::").map(str::to_owned).collect());
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        let is_for_tests = item.attrs.iter().any(|attribute| {
            attribute.meta.require_list().is_ok_and(|list| list.tokens.to_string() == "test")
        });
        match &item.content {
            _ if is_for_tests => {}
            Some(_) => visit::visit_item_mod(self, item),
            None => self.children.push(item.ident.to_string()),
        }
    }
}

struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    fn read(source: &Path) -> Result<Self> {
        let root = if source.join("lib.rs").exists() { "lib.rs" } else { "main.rs" };
        let mut modules = BTreeMap::new();
        let mut unread = vec![(Segments::new(), source.join(root))];
        while let Some((name, file)) = unread.pop() {
            let place = || file.display().to_string();
            let text = fs::read_to_string(&file).with_context(place)?;
            let mut module = Module::default();
            module.visit_file(&syn::parse_file(&text).with_context(place)?);
            for child in &module.children {
                let child = [&name[..], std::slice::from_ref(child)].concat();
                let file = source.join(child.join("/")).with_extension("rs");
                unread.push((child, file));
            }
            modules.insert(name, module);
        }
        Ok(Self(modules))
    }

    /// The module that defines what `path` names in `module`. For a path into another crate, that
    /// is the last of this crate's modules that it goes through.
    fn definer(&self, module: &[String], path: &[String]) -> Segments {
        let Some((first, rest)) = path.split_first() else { return module.to_vec() };
        let here = &self.0[module];
        match first.as_str() {
            "crate" => self.definer(&[], rest),
            "self" => self.definer(module, rest),
            "super" => self.definer(&module[..module.len().saturating_sub(1)], rest),
            _ if here.children.contains(first) => {
                self.definer(&[module, std::slice::from_ref(first)].concat(), rest)
            }
            _ => match here.imports.get(first) {
                // `use name;` makes a macro or a crate known by the name that it has already.
                Some(import) if &import[0] != first => {
                    self.definer(module, &[import, rest].concat())
                }
                _ => module.to_vec(),
            },
        }
    }

    /// The imports between siblings, and between each module and its children.
    fn graph(&self) -> Graph {
        let mut graph = Graph::new();
        for (name, module) in &self.0 {
            for path in &module.paths {
                let definer = self.definer(name, path);
                let shared = name.iter().zip(&definer).take_while(|(ours, theirs)| ours == theirs);
                let depth = shared.count() + 1;
                let [from, to] = [name, &definer].map(|it| it[..depth.min(it.len())].to_vec());
                if from != to {
                    // A module stands for its own file here, and for its whole folder beside its
                    // siblings. The two are told apart so that neither takes the other's imports.
                    let [from, to] = [from, to].map(|it| own_file_if_shorter(it, depth));
                    graph.entry(from).or_default().insert(to);
                }
            }
        }
        graph
    }

    /// One circle, if there is any, as `a -> b -> a`.
    fn circle(&self) -> Option<String> {
        // Modules that lead nowhere are taken away until only circles, and the ways to them, remain.
        let mut graph = self.graph();
        loop {
            let remaining: BTreeSet<Segments> = graph.keys().cloned().collect();
            graph.retain(|_, imports| {
                imports.retain(|import| remaining.contains(import));
                !imports.is_empty()
            });
            if graph.len() == remaining.len() {
                break;
            }
        }
        let mut walk = vec![graph.keys().next()?];
        loop {
            let next = graph[*walk.last()?].first()?;
            let seen_at = walk.iter().position(|&module| module == next);
            walk.push(next);
            if let Some(start) = seen_at {
                let names: Vec<String> = walk[start..].iter().map(|it| it.join("::")).collect();
                return Some(names.join(" -> "));
            }
        }
    }
}

fn own_file_if_shorter(mut module: Segments, depth: usize) -> Segments {
    if module.len() < depth {
        module.push("self".to_owned());
    }
    module
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circle(files: &[(&str, &str)]) -> Option<String> {
        let source = tempfile::tempdir().unwrap();
        fs::create_dir(source.path().join("a")).unwrap();
        for (name, text) in files {
            fs::write(source.path().join(name), text).unwrap();
        }
        Crate::read(source.path()).unwrap().circle()
    }

    const ROOT: (&str, &str) = ("lib.rs", "mod a; mod b; pub use self::a::A; pub use b::B;");

    #[test]
    fn a_circle_is_followed_through_the_root() {
        let a = ("a.rs", "use crate::B; pub struct A;");
        assert_eq!(circle(&[ROOT, a, ("b.rs", "pub struct B;")]), None);
        let b = ("b.rs", "pub struct B(crate::A);");
        assert_eq!(circle(&[ROOT, a, b]).unwrap(), "a -> b -> a");
        let b = ("b.rs", "macro_rules! m { () => { $crate::A } } pub struct B;");
        assert_eq!(circle(&[ROOT, a, b]).unwrap(), "a -> b -> a");
    }

    #[test]
    fn a_link_in_a_doc_comment_is_no_import() {
        let a = ("a.rs", "use crate::B; pub struct A;");
        let b = ("b.rs", "m! { /// A \"B\", unlike [`crate::A`].\n B } pub struct B;");
        assert_eq!(circle(&[ROOT, a, b]), None);
    }

    #[test]
    fn a_parent_and_its_child_make_a_circle() {
        let a = ("a.rs", "mod c; use self::c::C; pub struct A;");
        let c = ("a/c.rs", "use super::A; pub struct C;");
        let found = circle(&[ROOT, a, c, ("b.rs", "pub struct B;")]);
        assert_eq!(found.unwrap(), "a::c -> a::self -> a::c");
    }

    #[test]
    fn a_folder_counts_as_a_whole_and_tests_do_not_count() {
        let a = ("a.rs", "mod c; pub struct A;");
        let b = ("b.rs", "use crate::A; pub struct B;");
        assert_eq!(circle(&[ROOT, a, b, ("a/c.rs", "use crate::B;")]).unwrap(), "a -> b -> a");
        assert_eq!(circle(&[ROOT, a, b, ("a/c.rs", "#[cfg(test)] mod t { use crate::B; }")]), None);
    }
}
