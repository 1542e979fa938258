//! What a user says of a file's coordinates, set against what the file says.

use geometry::numbers::{rounded, short};

use crate::{Crs, DataFile};

/// Two systems that put a place this many kilometres apart are not the same. Spellings of one may
/// differ in their datum's shift.
const SAME_PLACE: f64 = 0.05;

#[derive(Clone, Default)]
pub struct Claim {
    /// The system that the user names.
    pub crs: Option<Crs>,
    /// Whether the numbers are to be taken as they are, or else as degrees.
    pub planar: Option<bool>,
}

impl Claim {
    /// Whether it says anything.
    pub fn is_made(&self) -> bool {
        self.crs.is_some() || self.planar.is_some()
    }

    pub(crate) fn is_of_degrees(&self) -> bool {
        self.planar == Some(false) || self.crs.as_ref().is_some_and(|crs| crs.is_geographic)
    }

    /// The system in which to read `file`, which names its `own`. `middle` gives that of its data in a system's unit.
    pub(crate) fn settle(
        &self,
        file: &DataFile,
        own: Option<&str>,
        middle: impl Fn(&Crs) -> [f64; 2],
    ) -> Result<Option<Crs>, String> {
        let placed = |crs: Crs| {
            let middle = middle(&crs);
            crs.near(middle)
        };
        let own = own.filter(|own| !Crs::is_local(own)).map(|own| Crs::parse(own).map(placed));
        let crs = match (self.crs.clone(), own, self.planar) {
            (Some(crs), own, _) => {
                let crs = placed(crs);
                own.iter().flatten().for_each(|own| warn_of_override(file, own, &crs, &middle));
                crs
            }
            (_, Some(Ok(own)), Some(true)) => {
                if let Some(factor) = own.stretch_at(middle(&own)) {
                    let (name, factor) = (own.name, short(rounded(factor, 3)));
                    file.warn(format!("its numbers are taken as they are, but lengths in {name} are {factor} times the true ones here; remove `planar: true`"));
                }
                return Ok(None);
            }
            (_, _, Some(true)) | (_, None, None) => return Ok(None),
            (_, Some(own), _) => own?,
            (_, None, Some(false)) => Crs::degrees(),
        };
        crs.warning().into_iter().for_each(|warning| file.warn(warning));
        Ok(Some(crs))
    }
}

fn warn_of_override(file: &DataFile, own: &Crs, named: &Crs, middle: impl Fn(&Crs) -> [f64; 2]) {
    let gap = own.gap_to(named, middle(own));
    // GeoJSON that names no system says that it is in degrees, and often is not.
    let is_possible = !own.is_geographic || middle(own)[1].abs() <= 90.0;
    if is_possible && gap > SAME_PLACE + own.doubt().unwrap_or(0.0) {
        let called = |crs: &Crs| match crs.text.strip_prefix("EPSG:") {
            Some(_) => format!("{} ({})", crs.name, crs.text),
            None => crs.name.clone(),
        };
        let apart =
            if gap.is_finite() { format!("{} km", short(rounded(gap, 2))) } else { "far".into() };
        file.warn(format!(
            "it says that it is in {}, but `crs` has it read in {}, which puts it {apart} from there; remove `crs` unless the file is wrong",
            called(own),
            called(named)
        ));
    }
}
