//! The keys that say how a figure looks.

use crate::experiment::{At, Fault, Format, Scalar, Style, clipped, limits, spec};

const MILLIMETRES_TO_THE_INCH: f64 = 25.4;
const POINTS_TO_THE_INCH: f64 = 72.0;

impl Style {
    pub(super) fn titled(title: &str) -> Self {
        Self { title: title.into(), formats: vec![Format::Svg], width: None, labels: [None, None] }
    }

    /// This style, changed by the keys that are `written`.
    pub(super) fn with(&self, written: &spec::FigureStyle) -> Result<Self, Fault> {
        let text = |text: &Option<Scalar>| text.as_ref().map(|text| text.0.trim().to_owned());
        let formats = match &written.formats {
            Some(formats) if formats.is_empty() => {
                return Err(formats.fault("list one or more of svg, pdf and png"));
            }
            Some(formats) => {
                Format::ALL.into_iter().filter(|format| formats.contains(format)).collect()
            }
            None => self.formats.clone(),
        };
        let [x, y] = self.labels.clone();
        Ok(Self {
            title: text(&written.title).unwrap_or_else(|| self.title.clone()),
            formats,
            width: written.width.as_ref().map(points).transpose()?.or(self.width),
            labels: [text(&written.x_label).or(x), text(&written.y_label).or(y)],
        })
    }
}

fn points(width: &At<Scalar>) -> Result<f64, Fault> {
    let inch = MILLIMETRES_TO_THE_INCH;
    let units = [("mm", 1.0), ("cm", 10.0), ("in", inch), ("pt", inch / POINTS_TO_THE_INCH)];
    let text = width.0.trim().to_lowercase();
    let millimetres = units
        .into_iter()
        .find_map(|(unit, size)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size));
    let [least, most] = limits::MILLIMETRES;
    let text = clipped(&text);
    Err(width.fault(match millimetres {
        Some(length) if (least..=most).contains(&length) => {
            return Ok(length * POINTS_TO_THE_INCH / inch);
        }
        Some(_) => format!("`width` must be from {least}mm to {most}mm, not {text}"),
        None => format!("`width` is a number with mm, cm, in or pt, such as 85mm, not `{text}`"),
    }))
}
