//! `--vars` and `--var`, which must be applied in the order that they were given.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use matchline::rules::Loader;

#[derive(Debug, Args)]
struct Flags {
    /// Read variables from a snort.conf, snort.lua or suricata.yaml; may repeat, and later wins
    #[arg(long, value_name = "FILE")]
    vars: Vec<PathBuf>,

    /// Set a variable; may repeat, and later wins
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    var: Vec<Definition>,
}

#[derive(Clone, Debug)]
enum Definition {
    File(PathBuf),
    Assignment(String, String),
}

fn assignment(text: &str) -> Result<Definition, &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in HTTP_PORTS=80")?;
    Ok(Definition::Assignment(name.to_owned(), value.to_owned()))
}

#[derive(Clone, Debug)]
pub(super) struct Variables(Vec<Definition>);

impl Variables {
    pub(super) fn apply(&self, mut loader: Loader) -> Loader {
        for definition in &self.0 {
            loader = match definition {
                Definition::File(path) => loader.vars_file(path),
                Definition::Assignment(name, value) => loader.var(name, value),
            };
        }
        loader
    }
}

impl FromArgMatches for Variables {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Flags { vars, var } = Flags::from_arg_matches(matches)?;
        let places = |flag| matches.indices_of(flag).into_iter().flatten();
        let files = places("vars").zip(vars.into_iter().map(Definition::File));
        let mut definitions: Vec<_> = files.chain(places("var").zip(var)).collect();
        definitions.sort_by_key(|&(place, _)| place);
        Ok(Self(definitions.into_iter().map(|(_, definition)| definition).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl Args for Variables {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_and_assignments_keep_their_order() {
        let words = ["-", "--var", "A=1", "--vars", "file", "--var=B=2=3"];
        let matches = Variables::augment_args(Command::new("-")).get_matches_from(words);
        let order = format!("{:?}", Variables::from_arg_matches(&matches).unwrap().0);
        assert_eq!(order, r#"[Assignment("A", "1"), File("file"), Assignment("B", "2=3")]"#);
    }
}
