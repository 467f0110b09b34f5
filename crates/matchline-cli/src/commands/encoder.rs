//! The `encoder` command: an encoder's size and speed, or its Verilog.

mod figures;
mod screen;

use std::process::ExitCode;

use clap::builder::TypedValueParser;
use matchline::encoder::{Design, Encoder, Error, MultiMatch, Published, Stage};
use matchline::quantity::capacity;
use serde::Serialize;

use self::figures::Figures;
use crate::args::values::{columns, named, one_of, within};
use crate::problem::Problem;
use crate::terminal::console::Channel;

const EXAMPLES: &str = "\
Examples:
  matchline encoder --inputs 64 --columns 8 --no-lookahead
  matchline encoder --inputs 1024 --design all
  matchline encoder --table
  matchline encoder --inputs 256 --verilog > encoder.v
  matchline encoder --inputs 256 --stage pipelined --verilog > stage.v";

/// Size and time a priority encoder, which finds a TCAM's first hit, or write it as Verilog
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// How many inputs, one for each entry: a power of two, such as 64 or 4K
    #[arg(long, value_name = "N", required_unless_present = "table")]
    #[arg(value_parser = within(capacity, 0..=usize::MAX))]
    inputs: Option<usize>,

    /// How it is built; name several, or `all`, to compare them
    #[arg(long, default_value = "2d", num_args = 1.., value_delimiter = ',')]
    #[arg(value_parser = designs())]
    design: Vec<Choice>,

    /// Inputs in a row of `2d` or a group of `parallel`
    #[arg(long, value_name = "M", value_parser = columns())]
    columns: Option<usize>,

    /// Make `2d` finish choosing a row before it starts on the columns, which is slower
    #[arg(long)]
    no_lookahead: bool,

    /// Put the encoder in its stage: the clocked circuit that lists every match, one a cycle
    #[arg(long)]
    multi_match: bool,

    /// Which stage: as published (paper), or overlapped for a faster clock (pipelined); implies
    /// --multi-match [default: paper]
    #[arg(long, value_parser = one_of(Stage::ALL))]
    stage: Option<Stage>,

    /// Print Verilog instead of figures
    #[arg(long, conflicts_with = "json")]
    verilog: bool,

    /// Set our figures beside those published for the 2d design (Nguyen, Nguyen and Pham, 2017)
    #[arg(long, conflicts_with_all = [
        "inputs", "design", "columns", "no_lookahead", "multi_match", "stage", "verilog",
    ])]
    table: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// One value of `--design`.
#[derive(Clone, Copy, Debug)]
enum Choice {
    One(Design),
    All,
}

fn designs() -> impl TypedValueParser<Value = Choice> {
    let names = Design::ALL.iter().map(|design| design.name()).chain(["all"]);
    named(names.map(str::to_owned).collect(), |name| match name {
        "all" => Some(Choice::All),
        _ => name.parse().ok().map(Choice::One),
    })
}

#[derive(Serialize)]
struct Json<'a> {
    schema: u32,
    /// The figures again, when there is only one design.
    #[serde(flatten)]
    only: Option<&'a Figures>,
    designs: &'a [Figures],
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let encoders = match args.inputs {
        Some(inputs) => args.encoders(inputs)?,
        None => Published::TABLE.iter().map(Published::encoder).collect(),
    };
    let mut stage = args.stage;
    if args.multi_match && stage.is_none() {
        stage = Some(Stage::default());
    }

    if args.verilog {
        let [encoder] = encoders[..] else {
            let help = "run the command once for each --design";
            return Err(Problem::usage("--verilog takes one design", help).into());
        };
        let netlist = match stage {
            Some(stage) => MultiMatch::new(encoder, stage)?.netlist()?,
            None => encoder.netlist()?,
        };
        Channel::Stdout.write_with(|out| netlist.write_verilog(out))?;
        return Ok(ExitCode::SUCCESS);
    }

    let mut designs = Vec::new();
    for encoder in encoders {
        designs.push(Figures::of(encoder, stage)?);
    }
    if args.json {
        let only = if designs.len() == 1 { designs.first() } else { None };
        Channel::Stdout.print_json(&Json { schema: 1, only, designs: &designs })?;
    } else if args.table {
        Channel::Stdout.print(screen::published_table(&designs))?;
    } else {
        Channel::Stdout.print(screen::designs(&designs))?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    /// The encoders asked for, each once.
    fn encoders(&self, inputs: usize) -> Result<Vec<Encoder>, Error> {
        let designs = self.designs(inputs)?;
        // An option goes to the designs that have it. If none has, the builder says so.
        let gets =
            |design, has: fn(Design) -> bool| has(design) || !designs.iter().any(|&it| has(it));
        let mut encoders = Vec::new();
        for &design in &designs {
            let mut builder = Encoder::builder(inputs).design(design);
            if self.no_lookahead && gets(design, Design::takes_lookahead) {
                builder = builder.lookahead(false);
            }
            if let Some(columns) = self.columns
                && gets(design, Design::takes_columns)
            {
                builder = builder.columns(columns);
            }
            encoders.push(builder.build()?);
        }
        Ok(encoders)
    }

    /// The designs asked for, each once. `all` stands for those that come in this size.
    fn designs(&self, inputs: usize) -> Result<Vec<Design>, Error> {
        let build = |design| Encoder::builder(inputs).design(design).build();
        // A size that no design has is an error even when `all` names them.
        build(Design::default())?;
        let mut designs = Vec::new();
        for choice in &self.design {
            let chosen = match *choice {
                Choice::One(design) => vec![design],
                Choice::All => {
                    Design::ALL.iter().copied().filter(|&it| build(it).is_ok()).collect()
                }
            };
            for design in chosen {
                if !designs.contains(&design) {
                    designs.push(design);
                }
            }
        }
        Ok(designs)
    }
}
