//! Exports as written, to exports of known cases.

use rustc_hash::FxHashSet;

use crate::experiment::{At, Experiment, Export, ExportKind, Fault, limits, spec};
use crate::results::tables::{FILES as TABLES, SCENARIOS, TRACKS};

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
        Ok(Export { file, title, kind: written.kind, cases })
    };
    written.iter().map(one).collect()
}
