//! The `encoder` command: an encoder's size and speed, or its Verilog.

mod figures;
mod text;

use std::io;
use std::process::ExitCode;

use anyhow::bail;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use matchline::encoder::{Design, Encoder, Error, MultiMatch, Published, Stage};
use serde::Serialize;

use self::figures::Figures;
use crate::args::one_of;
use crate::exit::Usage;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  matchline encoder --inputs 64 --columns 8 --no-lookahead
  matchline encoder --inputs 1024 --design all
  matchline encoder --table
  matchline encoder --inputs 256 --verilog > encoder.v
  matchline encoder --inputs 256 --stage pipelined --verilog > stage.v";

/// Size and time a priority encoder, or write it as Verilog
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// How many inputs: a power of two, 4 or more
    #[arg(long, value_name = "N", required_unless_present = "table")]
    inputs: Option<usize>,

    /// How it is built; name several, or `all`, to compare them
    #[arg(long, default_value = "2d", num_args = 1.., value_delimiter = ',')]
    #[arg(value_parser = designs())]
    design: Vec<Option<Design>>,

    /// Inputs in a row of `2d` or a group of `parallel`
    #[arg(long, value_name = "M", value_parser = one_of(&[4_u8, 8, 16]).map(usize::from))]
    columns: Option<usize>,

    /// Make the multiplexer of `2d` wait for its row encoder
    #[arg(long)]
    no_lookahead: bool,

    /// Put the encoder in the clocked stage that emits every match
    #[arg(long)]
    multi_match: bool,

    /// Which stage that is; implies --multi-match [default: paper]
    #[arg(long, value_parser = one_of(Stage::ALL))]
    stage: Option<Stage>,

    /// Print Verilog instead of figures
    #[arg(long, conflicts_with = "json")]
    verilog: bool,

    /// Set the paper's Table II beside our figures
    #[arg(long, conflicts_with_all = [
        "inputs", "design", "columns", "no_lookahead", "multi_match", "stage", "verilog",
    ])]
    table: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// A design by its name, or none for `all`.
fn designs() -> impl TypedValueParser<Value = Option<Design>> {
    let names = Design::ALL.iter().map(|design| design.name()).chain(["all"]);
    PossibleValuesParser::new(names).map(|name| name.parse().ok())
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
    let stage = args.stage.or(args.multi_match.then(Stage::default));

    if args.verilog {
        let [encoder] = encoders[..] else { bail!(Usage("--verilog takes one design".to_owned())) };
        let netlist = match stage {
            Some(stage) => MultiMatch::new(encoder, stage)?.netlist()?,
            None => encoder.netlist()?,
        };
        netlist.write_verilog(io::stdout().lock())?;
        return Ok(ExitCode::SUCCESS);
    }

    let designs = encoders.into_iter().map(|encoder| Figures::of(encoder, stage));
    let designs = designs.collect::<Result<Vec<_>, _>>()?;
    if args.json {
        let only = designs.first().filter(|_| designs.len() == 1);
        terminal::print_json(&Json { schema: 1, only, designs: &designs })?;
    } else if args.table {
        terminal::print(text::table_ii(&designs))?;
    } else {
        terminal::print(text::designs(&designs))?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    /// The encoders asked for, each once.
    fn encoders(&self, inputs: usize) -> Result<Vec<Encoder>, Error> {
        let plain = |design| Encoder::builder(inputs).design(design);
        // A size that no design has is an error even when `all` names them.
        plain(Design::default()).build()?;
        let all = || Design::ALL.iter().copied().filter(|&design| plain(design).build().is_ok());
        let mut designs: Vec<Design> = Vec::new();
        for named in &self.design {
            for design in named.map_or_else(|| all().collect(), |design| vec![design]) {
                if !designs.contains(&design) {
                    designs.push(design);
                }
            }
        }

        // An option goes to the designs that have it. If none has, the builder says so.
        let applies =
            |design, has: fn(Design) -> bool| has(design) || !designs.iter().any(|&it| has(it));
        let build = |&design: &Design| {
            let builder = plain(design)
                .lookahead(!(self.no_lookahead && applies(design, Design::takes_lookahead)));
            let columns = self.columns.filter(|_| applies(design, Design::takes_columns));
            columns.map_or(builder, |columns| builder.columns(columns)).build()
        };
        designs.iter().map(build).collect()
    }
}
