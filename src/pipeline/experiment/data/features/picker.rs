//! Picks features by their properties, and explains a choice that picks none.

use std::collections::{BTreeMap, BTreeSet};

use crate::pipeline::experiment::fault::{clipped, unknown};

/// Names and values, as text.
pub(super) type Properties = Vec<(String, String)>;

pub(super) struct Picker<'a> {
    wanted: &'a [(String, String)],
    names: BTreeSet<String>,
    /// The values that features have for each wanted name.
    values: BTreeMap<&'a str, BTreeSet<String>>,
    has_picked: bool,
}

/// The value of a property, whose name may differ in case.
fn value<'a>(properties: &'a Properties, name: &str) -> Option<&'a str> {
    let exact = properties.iter().find(|(own, _)| own == name);
    let found = exact
        .or_else(|| properties.iter().find(|(own, _)| own.to_lowercase() == name.to_lowercase()));
    found.map(|(_, value)| value.trim())
}

/// What a point with these properties is called.
pub(super) fn name(properties: &Properties) -> String {
    ["name", "station", "label", "id"]
        .iter()
        .find_map(|name| value(properties, name))
        .unwrap_or_default()
        .into()
}

fn is_same(one: &str, other: &str) -> bool {
    one == other || one.parse::<f64>().is_ok_and(|one| other.parse() == Ok(one))
}

impl<'a> Picker<'a> {
    pub fn new(wanted: &'a [(String, String)]) -> Self {
        Self { wanted, names: BTreeSet::new(), values: BTreeMap::new(), has_picked: false }
    }

    pub fn picks(&mut self, properties: &Properties) -> bool {
        let mut picks = true;
        for (name, wanted) in self.wanted {
            let found = value(properties, name);
            picks &= found.is_some_and(|found| is_same(found, wanted));
            match found {
                Some(found) => drop(self.values.entry(name).or_default().insert(found.into())),
                None => self.names.extend(properties.iter().map(|(name, _)| name.clone())),
            }
        }
        self.has_picked |= picks;
        picks
    }

    pub fn finish(&self) -> Result<(), String> {
        /// How many of the nearest values are listed.
        const LISTED: usize = 5;
        if self.has_picked || self.wanted.is_empty() {
            return Ok(());
        }
        for (name, wanted) in self.wanted {
            let Some(values) = self.values.get(name.as_str()) else {
                let names: Vec<&str> = self.names.iter().map(String::as_str).take(200).collect();
                return Err(if names.is_empty() {
                    "`feature` picks by properties, and this file has none".into()
                } else {
                    unknown("property", name, &names)
                });
            };
            if !values.iter().any(|value| is_same(value, wanted)) {
                let folded = clipped(wanted).to_lowercase();
                let mut nearest: Vec<String> = values
                    .iter()
                    .filter(|value| !value.is_empty())
                    .map(|value| clipped(value))
                    .collect();
                nearest.sort_by_cached_key(|value| {
                    let value = value.to_lowercase();
                    (!value.contains(&folded), strsim::damerau_levenshtein(&value, &folded))
                });
                nearest.truncate(LISTED);
                return Err(format!(
                    "no feature has `{name}: {}`; the nearest values are {}",
                    clipped(wanted),
                    nearest.join(", ")
                ));
            }
        }
        Err("no one feature has all the properties in `feature`".into())
    }
}
