//! Exports as written, to exports of known cases.

use rustc_hash::FxHashSet;

use crate::experiment::{At, Experiment, Export, ExportKind, Fault, limits, spec};
use crate::results::tables::{FILES as TABLES, SCENARIOS, TRACKS};

/// More fit on no page.
const MOST_COLUMNS: usize = 20;

pub(in crate::experiment) fn exports(
    experiment: &Experiment,
    written: &[At<spec::Export>],
) -> Result<Vec<Export>, Fault> {
    limits::check_count(written, limits::FIGURES, "exports")?;
    let mut files = FxHashSet::default();
    let one = |written: &At<spec::Export>| {
        let (default, extension, most) = match written.kind {
            ExportKind::Geojson => ("covering", ".geojson", limits::MAPPED_CASES),
            ExportKind::Arrival => ("arrival", ".npz", 1),
            ExportKind::Raster => ("arrival", ".tif", 1),
            ExportKind::Times => ("times", ".csv", 1),
            ExportKind::Latex => ("table", ".tex", limits::CASES),
        };
        let name = written.name.as_ref().map_or(default, |name| name.0.trim());
        let name = name.strip_suffix(extension).unwrap_or(name);
        limits::check_file_name(name).map_err(|message| written.fault(message))?;
        let file = format!("{name}{extension}");
        let cases = experiment.pick(written.r#where.as_ref())?;
        if cases.len() > most {
            let most = if most == 1 { "one case".into() } else { format!("up to {most} cases") };
            return Err(written.fault(format!(
                "this export holds {most}, but {} match; pick with `where`",
                cases.len()
            )));
        }
        if written.kind == ExportKind::Times {
            if experiment.cases[cases[0]].demand_points().is_empty() {
                return Err(written.fault("this export needs a `demand` or a region that is points; for an area, there is `raster`"));
            }
            if TABLES.contains(&file.to_lowercase().as_str())
                || [SCENARIOS, TRACKS].iter().any(|own| file.eq_ignore_ascii_case(own))
            {
                return Err(written.fault(format!(
                    "{file} is a table of the results; give the export another `name`"
                )));
            }
        }
        if !files.insert(file.to_lowercase()) {
            return Err(
                written.fault(format!("two exports would write {file}; give each a `name`"))
            );
        }
        let title =
            written.title.as_ref().map_or(&experiment.title, |title| &title.0).trim().into();
        let centers = written.centers == Some(true);
        let layouts = usize::from(centers) + usize::from(written.across.is_some());
        if layouts > usize::from(written.kind == ExportKind::Latex) {
            return Err(
                written.fault("`centers` and `across` are for `latex`, which takes one of them")
            );
        }
        let across = |key: &At<String>| {
            let variable = experiment.variable(key)?;
            match experiment.count_numbers(variable, &cases) {
                Some(2..=MOST_COLUMNS) => Ok((variable, experiment.series(variable, &cases))),
                _ => Err(key.fault(format!(
                    "`across` must name a swept number with 2 to {MOST_COLUMNS} values"
                ))),
            }
        };
        let across = written.across.as_ref().map(across).transpose()?;
        Ok(Export { file, title, kind: written.kind, cases, centers, across })
    };
    written.iter().map(one).collect()
}
