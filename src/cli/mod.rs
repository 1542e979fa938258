//! The command line: arguments, commands and exit status.

mod arguments;
mod columns;
mod init;
mod interrupt;
mod load;
mod summary;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::{CommandFactory, Parser};
use rayon::prelude::*;
use study::experiment::{Experiment, FigureKind, schema};
use study::results::{Solved, stored};
use study::runner::{Cache, Outcome, Schedule, Staging, Watch, WriteError, printable, tell};

use arguments::{Arguments, Command, Run, Study};
use summary::Summary;

pub use load::{refuse_shared_outputs, refuse_to_replace_inputs};

/// Whether every case and check passed, or else why the command could not do its work.
type Success = Result<bool, Box<dyn std::error::Error>>;

/// Runs the command that a process's `arguments` name, and returns its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let ending = match Arguments::parse_from(arguments).command {
        Command::Run(options) => run(&options),
        Command::Check(study) => check(&study),
        Command::Init { folder, paper } => {
            init::init(&folder, paper).map(|()| true).map_err(Into::into)
        }
        Command::Schema => show(&schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "isocover", &mut script);
            print(&script)
        }
    };
    match ending {
        Ok(true) => 0,
        Ok(false) => 1,
        Err(error) => {
            tell(&format!("error: {error}"));
            2
        }
    }
}

fn run(options: &Run) -> Success {
    let Study { paths, out, jobs, verbose } = &options.study;
    interrupt::listen(!options.no_cache);
    start_threads(*jobs)?;
    let files = load::files(paths)?;
    let experiments = load::experiments(&files)?;
    load::refuse_shared_outputs(&files, &experiments)?;
    load::refuse_to_replace_inputs(&experiments, out)?;
    let schedule =
        Schedule::new(&experiments, (!options.no_cache).then(|| cache(out)), options.shard);
    for experiment in &experiments {
        let geography = &experiment.cases[0].geography;
        if experiment.inputs.len() > 1
            || experiment.is_geographic()
            || experiment.units != [None, None]
        {
            tell(&format!("{}: {}", experiment.name, geography.coordinates));
        }
    }
    if options.dry_run {
        return show(&summary::dry_run(&schedule));
    }
    // A folder that cannot be written is better found before the solving than after it.
    drop(Staging::new(out)?);
    let (total, unsolved) = (schedule.count(), schedule.unsolved().count());
    interrupt::KEPT.store(total - unsolved, Ordering::Relaxed);
    interrupt::TOTAL.store(total, Ordering::Relaxed);
    let outcomes = schedule.solve(&interrupt::KEPT)?;
    tell(&format!("solved {unsolved} of {total} cases; {} came from the cache", total - unsolved));
    if options.shard.is_some() {
        return Ok(outcomes.iter().all(Result::is_ok));
    }
    let mut solved = assemble(&experiments, outcomes);
    make_products(&mut solved, out, !options.no_figures, !options.no_cache, None)?;
    let summary = Summary::new(&solved, out, *verbose).text();
    {
        let mut written = interrupt::hold_off();
        report::publish(&solved, out, &tell)?;
        *written = true;
    }
    warn(&solved);
    show(&format!("{summary}the report is {}\n", out.join(report::HTML_REPORT).display()))?;
    let is_well = solved.iter().all(Solved::is_well);
    // The process ends here, which frees the cases faster than dropping each.
    std::mem::forget(solved);
    std::mem::forget(experiments);
    Ok(is_well)
}

/// That of this build in the output folder `out`.
pub fn cache(out: &Path) -> Cache {
    Cache::of_build(out, env!("ISOCOVER_BUILD"))
}

/// The exports of a run into `out`, and its figures if it `draws`.
pub fn make_products(
    solved: &mut [Solved],
    out: &Path,
    draws: bool,
    has_cache: bool,
    watch: Option<&Watch>,
) -> Result<(), WriteError> {
    if draws {
        let cache = || has_cache.then(|| cache(out));
        solved.iter_mut().try_for_each(|solved| release_centers(solved, cache, watch))?;
    }
    let drawing = concat!(env!("ISOCOVER_BUILD"), "/drawn-", env!("ISOCOVER_PRESENTATION"));
    let drawn = has_cache.then(|| Cache::of_build(out, drawing));
    if !watch.is_some_and(Watch::is_stopped) {
        solved
            .par_iter_mut()
            .for_each(|own| report::make_products(own, out, draws, drawn.as_ref()));
    }
    Ok(())
}

/// Finds the best layouts that a figure of scenarios sets beside its own.
fn release_centers(
    solved: &mut Solved,
    cache: impl Fn() -> Option<Cache>,
    watch: Option<&Watch>,
) -> Result<(), WriteError> {
    for figure in &solved.experiment.figures {
        if let FigureKind::Scenarios { case } = figure.kind
            && let Ok(covering) = &solved.outcomes[case]
            && covering.tracks.is_none()
        {
            let (values, released) = solved.experiment.released(case, covering.centers.len());
            let outcomes = Schedule::new(std::slice::from_ref(&released), cache(), None)
                .watched(watch)
                .solve(&AtomicUsize::new(0))?;
            let radii = values.into_iter().zip(outcomes);
            let radii = radii.filter_map(|(value, outcome)| {
                Some([value, solved.experiment.cases[case].objective(&outcome.ok()?)?.value])
            });
            solved.released.insert(case, radii.collect());
        }
    }
    Ok(())
}

fn check(study: &Study) -> Success {
    interrupt::listen(false);
    start_threads(study.jobs)?;
    let experiments = load::experiments(&load::files(&study.paths)?)?;
    let solved =
        assemble(&experiments, Schedule::new(&experiments, None, None).solve(&interrupt::KEPT)?);
    let comparisons = solved.iter().map(|solved| stored::compare(solved, &study.out));
    let comparisons = comparisons.collect::<Result<Vec<_>, _>>()?;
    warn(&solved);
    let summary = Summary::new(&solved, &study.out, study.verbose);
    show(&(summary.text() + &summary.comparisons(&comparisons)))?;
    Ok(solved.iter().all(Solved::is_well)
        && comparisons.iter().all(|comparison| comparison.differences.is_empty()))
}

/// This thread is one of them, so that its cases stay in its own caches and heap.
fn start_threads(jobs: Option<u16>) -> Result<(), rayon::ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, usize::from));
    pool.use_current_thread().build_global()
}

fn assemble(experiments: &[Experiment], outcomes: Vec<Outcome>) -> Vec<Solved<'_>> {
    let mut outcomes = outcomes.into_iter();
    let own = |experiment| Solved::new(experiment, &mut outcomes);
    experiments.iter().map(own).collect()
}

fn warn(run: &[Solved]) {
    run.iter().for_each(|solved| load::warn(solved.experiment, &solved.warnings));
}

fn show(text: &str) -> Success {
    print(printable(text).as_bytes())
}

/// A reader that stops early, such as `head`, is no fault.
fn print(bytes: &[u8]) -> Success {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(true),
    }
}
