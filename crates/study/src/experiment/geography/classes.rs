//! The key `classes`: a value for each code of a land cover.

use geodata::{Files, read_classes};
use geometry::numbers::short;
use rustc_hash::FxHashMap;

use super::cited::Cited;
use crate::experiment::{At, Entries, Fault, Scalar, clipped, sort};

/// So many of the codes that are not listed are named.
const NAMED: usize = 20;

/// Each code with its value. A number is spelled as [`spelling`] does.
#[derive(serde::Serialize)]
pub(super) struct Classes(std::collections::BTreeMap<String, f64>);

/// So that `11`, `11.0` and `011` are one code, and `Primary` is `primary`.
fn spelling(code: &str) -> String {
    let code = code.trim();
    code.replace(',', ".")
        .parse::<f64>()
        .map_or_else(|_| code.to_lowercase(), |number| (number + 0.0).to_string())
}

impl Classes {
    pub fn new(files: &Files, written: &At<Entries<At<Scalar>>>) -> Result<Self, Fault> {
        let entry =
            |key: &str| written.0.iter().find(|entry| entry.0.value == key).map(|entry| &entry.1);
        let listed = match (entry("file"), entry("code"), entry("value")) {
            (None, ..) => {
                let class = |(code, value): &(At<String>, At<Scalar>)| {
                    Ok((code.value.clone(), value.value_with(&[])?))
                };
                written.0.iter().map(class).collect::<Result<Vec<_>, Fault>>()?
            }
            (Some(name), Some(code), Some(value)) if written.0.len() == 3 => {
                let file = Cited::open(files, &At { offset: name.offset, value: name.0.clone() })?;
                file.guarded(|| read_classes(&file, &code.0, &value.0))?
            }
            _ => {
                return Err(written.fault(
                    "a table of classes needs just `file`, and its columns as `code` and `value`",
                ));
            }
        };
        let mut classes = Self(Default::default());
        for (code, value) in listed {
            if classes.0.insert(spelling(&code), value).is_some_and(|other| other != value) {
                return Err(written.fault(format!("the code `{}` has two values", clipped(&code))));
            }
        }
        Ok(classes)
    }

    /// The value of a feature's property.
    pub fn of_text(&self, code: &str) -> Result<f64, String> {
        self.0
            .get(&spelling(code))
            .copied()
            .ok_or_else(|| unlisted(&format!("code `{}`", clipped(code))))
    }

    /// Replaces each code with its value. What is missing stays so.
    pub fn apply(&self, codes: &mut [f64]) -> Result<(), String> {
        // A code such as 0.1 may have been kept in single precision.
        let numbers =
            self.0.iter().filter_map(|(code, &value)| Some((code.parse::<f64>().ok()?, value)));
        let rounded = numbers.clone().map(|(code, value)| (f64::from(code as f32), value));
        let both = rounded.filter(|(code, _)| code.fract() != 0.0).chain(numbers);
        let known: FxHashMap<u64, f64> =
            both.map(|(code, value)| (code.to_bits(), value)).collect();
        let mut others = Vec::new();
        for code in codes.iter_mut().filter(|code| !code.is_nan()) {
            match known.get(&(*code + 0.0).to_bits()) {
                Some(&value) => *code = value,
                None if others.len() <= NAMED && !others.contains(code) => others.push(*code),
                None => {}
            }
        }
        sort(&mut others);
        let named: Vec<String> = others.iter().take(NAMED).map(|&code| short(code)).collect();
        match others.len() {
            0 => Ok(()),
            1 => Err(unlisted(&format!("code {}", named[0]))),
            2..=NAMED => Err(unlisted(&format!("codes {}", named.join(", ")))),
            _ => Err(unlisted(&format!("codes {} and more", named.join(", ")))),
        }
    }
}

fn unlisted(codes: &str) -> String {
    format!(
        "it has the {codes}, which `classes` does not list; give each code a value, such as 0 for a wall"
    )
}
