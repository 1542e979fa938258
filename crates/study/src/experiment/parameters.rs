//! The names of an experiment's parameters, and their values where no case or sweep sets them.

use geodata::Files;
use solve::Formula;

use super::{At, Fault, Quantity, limits, spec, sweep, unknown};

/// A parameter gets a column of `cases.csv`, so it cannot share a name with these.
#[rustfmt::skip]
const COLUMNS: [&str; 10] = [
    "case", "name", "t0", "circles", "method", "radius", "radius_error", "engine", "status", "message",
];

#[derive(Default)]
pub(super) struct Parameters {
    pub names: Vec<String>,
    /// `None` for one that only cases or the sweep give.
    pub defaults: Vec<Option<f64>>,
}

impl Parameters {
    pub fn of(file: &spec::File, files: &Files) -> Result<Self, Fault> {
        let (mut parameters, used) = (Self::default(), file.names());
        for (name, value) in &file.parameters.0 {
            parameters.add(file, name, Some(value.0))?;
        }
        let swept = file.sweep.0.iter().map(|(name, _)| (name, &sweep::KEYS[..]));
        let is_parameter = |name: &str| sweep::YIELDING_KEYS.contains(&name) && used.contains(name);
        let swept =
            swept.filter(|(name, keys)| !keys.contains(&name.as_str()) || is_parameter(name));
        let overridden = file.cases.iter().flat_map(|case| &case.parameters.0);
        let worst =
            file.worst_keys().filter(|key| key.value != "t0").map(|name| (name, &sweep::KEYS[..1]));
        for (name, keys) in swept.chain(worst).chain(overridden.map(|(name, _)| (name, &[][..]))) {
            if parameters.names.contains(name) {
                continue;
            }
            // A name that is neither declared nor used is a slip, and would change nothing.
            if !used.contains(name.as_str()) {
                let names = parameters.names.iter().map(String::as_str);
                let known: Vec<&str> = keys.iter().copied().chain(names).collect();
                return Err(name.fault(unknown("parameter", name, &known)));
            }
            parameters.add(file, name, None)?;
        }
        for name in parameters.names.iter().filter(|name| !used.contains(name.as_str())) {
            files.warn(format!("the parameter `{name}` is never used, so it changes nothing"));
        }
        Ok(parameters)
    }

    fn add(
        &mut self,
        file: &spec::File,
        name: &At<String>,
        value: Option<f64>,
    ) -> Result<(), Fault> {
        Formula::check_name(name).map_err(|message| name.fault(message))?;
        // Files without a gap were free to use that name, and keep it.
        let is_bound = name.value == "lower_bound"
            && (file.solver.gap.is_some()
                || file.cases.iter().any(|case| case.solver.gap.is_some()));
        let measure = name.strip_suffix("_error").unwrap_or(name);
        let is_measure = Quantity::MEASURES
            .iter()
            .chain([&Quantity::UpperBound])
            .any(|own| own.name() == measure);
        if is_bound || (is_measure && file.has_measures()) || COLUMNS.contains(&name.as_str()) {
            return Err(name.fault(format!(
                "`{}` is a column of the results; give the parameter another name",
                name.value
            )));
        }
        if file.grids.0.iter().any(|(grid, _)| grid.value == name.value) {
            return Err(name.fault(format!("`{}` is both a parameter and a grid", name.value)));
        }
        if self.names.len() == limits::NAMES {
            return Err(name.fault(format!("the limit is {} parameters", limits::NAMES)));
        }
        self.names.push(name.value.clone());
        self.defaults.push(value);
        Ok(())
    }
}
