//! The command line's grammar and help.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};
use clap_complete::Shell;
use study::runner::Shard;

const MOST_THREADS: i64 = 1024;

const EXAMPLES: &str = "\
Examples:
  isocover init demo --paper                  Write the paper's experiments
  isocover run demo/experiments --out demo    Solve them into demo/results and demo/figures
  isocover check demo/experiments --out demo  Solve afresh and compare

Exit status:
  0  All is well
  1  A case or a check failed; everything else is still written
  2  The input is bad, or the output cannot be written
  130  Interrupted; the cases solved so far are in the cache";

const RUN_EXAMPLES: &str = "\
Examples:
  isocover run experiments               Solve what is not in the cache, and write everything
  isocover run tide.yaml --dry-run       Say what would be solved
  isocover run experiments --shard 2/8   Solve one share of eight; a plain run then assembles";

const CHECK_EXAMPLES: &str = "\
Example:
  isocover check experiments   Compare with the files' checks and the tables in ./results";

/// Optimal coverings of a plane region, when the signal's speed varies in space and time
#[derive(Parser)]
#[command(name = "isocover", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Solve experiments, and write DIR/results and DIR/figures
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Solve afresh, write nothing, and compare with the checks and the tables in DIR/results
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Study),
    /// Write a commented starter experiment into DIR/experiments, overwriting nothing
    Init {
        /// The study's folder
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// Write the paper's experiments instead
        #[arg(long)]
        paper: bool,
    },
    /// Print the JSON Schema of experiment files, for editors
    Schema,
    /// Print a shell's completion script
    Completions { shell: Shell },
}

#[derive(Args)]
pub(super) struct Study {
    /// Experiment files, or folders of them
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// The folder that holds results and figures
    #[arg(long, value_name = "DIR", default_value = ".", value_hint = ValueHint::DirPath)]
    pub out: PathBuf,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    pub jobs: Option<u16>,
    /// Print every case and check, and not just one screen
    #[arg(long, short)]
    pub verbose: bool,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub study: Study,
    /// Draw no figures, and keep the stored ones that are still current
    #[arg(long)]
    pub no_figures: bool,
    /// Neither read nor write the cache
    #[arg(long)]
    pub no_cache: bool,
    /// Say what would be solved, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Solve share I of N (I from 1) into the cache, and write nothing else
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "no_cache")]
    pub shard: Option<Shard>,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    match numbers {
        Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
        _ => Err("write I/N, with I from 1 to N"),
    }
}
