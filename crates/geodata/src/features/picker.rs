//! Picks features by their properties, and explains a choice that picks none.

use std::collections::{BTreeMap, BTreeSet};

use crate::words::{clipped, unknown};

/// Names and values, as text.
pub(super) type Properties = Vec<(String, String)>;

pub(super) struct Picker {
    wanted: Properties,
    names: BTreeSet<String>,
    /// The values that features have for each wanted name.
    values: BTreeMap<String, BTreeSet<String>>,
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
    let keys = ["name", "station", "label", "id"];
    keys.iter().find_map(|key| value(properties, key)).unwrap_or_default().into()
}

/// A decimal number without a plus or zeros that say nothing, and with all its digits.
pub(super) fn plain_number(text: &str) -> Option<String> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len() + fraction.len() == 0
        || !whole.bytes().chain(fraction.bytes()).all(|c| c.is_ascii_digit())
    {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if text.starts_with('-') { "-" } else { "" };
    Some(format!("{sign}{whole:0>1}{}{fraction}", if fraction.is_empty() { "" } else { "." }))
}

impl Picker {
    pub fn new(wanted: Properties) -> Self {
        Self { wanted, names: BTreeSet::new(), values: BTreeMap::new(), has_picked: false }
    }

    /// Whether it picks among the features at all.
    pub fn is_choosy(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// If no feature was spelled as wanted: a picker for the one other spelling that each number has
    /// in the file. A leading zero marks a code, which is no number.
    pub fn respelled(&self) -> Option<Self> {
        let respell = |(name, wanted): &(String, String)| {
            let values = self.values.get(name)?;
            if values.contains(wanted) {
                return Some((name.clone(), wanted.clone()));
            }
            let is_code =
                wanted.starts_with('0') && wanted[1..].starts_with(|c: char| c.is_ascii_digit());
            let number = plain_number(wanted).filter(|_| !is_code)?;
            let mut same =
                values.iter().filter(|value| plain_number(value).as_ref() == Some(&number));
            Some((name.clone(), same.next().filter(|_| same.next().is_none())?.clone()))
        };
        let wanted: Properties = self.wanted.iter().map(respell).collect::<Option<_>>()?;
        (wanted != self.wanted).then(|| Self::new(wanted))
    }

    pub fn picks(&mut self, properties: &Properties) -> bool {
        let mut picks = true;
        for (name, wanted) in &self.wanted {
            let found = value(properties, name);
            picks &= found == Some(wanted);
            match found {
                Some(found) => self.values.entry(name.clone()).or_default().extend([found.into()]),
                None => self.names.extend(properties.iter().map(|(name, _)| name.clone())),
            }
        }
        self.has_picked |= picks;
        picks
    }

    /// That of a property, unless it is blank.
    pub fn value(&mut self, properties: &Properties, name: &str) -> Option<String> {
        let found = value(properties, name);
        self.names
            .extend(properties.iter().filter(|_| found.is_none()).map(|(name, _)| name.clone()));
        found.filter(|found| !found.is_empty()).map(String::from)
    }

    /// What to say of a property that no feature has.
    pub fn lacks(&self, name: &str) -> String {
        match &self.names.iter().map(String::as_str).take(200).collect::<Vec<_>>()[..] {
            [] => format!("no feature has the property `{}`, or any other", clipped(name)),
            names => unknown("property", name, names),
        }
    }

    pub fn finish(&self) -> Result<(), String> {
        /// How many of the nearest values are listed.
        const LISTED: usize = 5;
        if self.has_picked || self.wanted.is_empty() {
            return Ok(());
        }
        for (name, wanted) in &self.wanted {
            let Some(values) = self.values.get(name.as_str()) else {
                return Err(if self.names.is_empty() {
                    "`feature` picks by properties, and this file has none".into()
                } else {
                    self.lacks(name)
                });
            };
            if !values.contains(wanted) {
                let folded = clipped(wanted).to_lowercase();
                let mut nearest: Vec<String> = values.iter().map(|value| clipped(value)).collect();
                nearest.retain(|value| !value.is_empty());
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
