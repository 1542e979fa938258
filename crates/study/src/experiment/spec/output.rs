//! Figures and exports as written.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::experiment::{At, Entries, ExportKind, Format, Quantity, Scalar, TextOr};

/// A case's name, or the values that cases must have.
pub type Where = At<TextOr<Entries<At<Scalar>>>>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// It goes to `figures/<name>.<format>`. By default, the experiment's name and the kind.
    pub name: Option<Scalar>,
    pub kind: FigureKind,
    /// By default, the experiment's title. An empty one removes the heading and its subtitle.
    pub title: Option<Scalar>,
    /// Picks cases by `name` or by value. By default, all.
    pub r#where: Option<Where>,
    /// For `centers` and `radius`: the swept value that the lines follow.
    pub along: Option<At<String>>,
    /// For `radius`: what it shows. By default the objective of its cases.
    pub quantity: Option<At<Quantity>>,
    /// By default `[svg]`.
    pub formats: Option<At<Vec<Format>>>,
    /// The printed width, in mm, cm, in or pt, such as `85mm`.
    pub width: Option<At<Scalar>>,
    pub x_label: Option<Scalar>,
    pub y_label: Option<Scalar>,
}

/// Defaults for all of a file's figures.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FigureStyle {
    /// By default `[svg]`.
    pub formats: Option<At<Vec<Format>>>,
    /// The printed width, in mm, cm, in or pt, such as `85mm`.
    pub width: Option<At<Scalar>>,
    pub x_label: Option<Scalar>,
    pub y_label: Option<Scalar>,
    /// By default, the experiment's title. An empty one removes the heading and its subtitle.
    pub title: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FigureKind {
    /// The track of the centers over the sweep, with the fitted line.
    Centers,
    /// The radius, or another objective, against the swept value, or a heat map over two.
    #[serde(alias = "objective")]
    Radius,
    /// The share of the demand that is reached against time, for one layout or several.
    Share,
    /// The circles of one case.
    Covering,
    /// The arrival times of one case, with isochrones.
    Arrival,
    /// The circles of one case as they grow: an animation, and snapshots in print.
    Fronts,
    /// One layout's radius over the values of its worst case, beside the best for each.
    Scenarios,
    /// The tracks of moving sensors, with the time marked.
    Tracks,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Export {
    pub kind: ExportKind,
    /// It goes to `results/<file stem>/<name>.<extension>`. By default `covering`, `arrival`, `times` or `table`.
    pub name: Option<Scalar>,
    /// Picks cases by `name` or by value. By default, all.
    pub r#where: Option<Where>,
    /// For `latex`: the caption. By default, the experiment's title.
    pub title: Option<Scalar>,
    /// For `latex`: whether a column lists each case's centers.
    pub centers: Option<bool>,
    /// For `latex`: a swept value, such as `circles`, that gets a column of radii for each of its values.
    pub across: Option<At<String>>,
}

impl Figure {
    pub fn style(&self) -> FigureStyle {
        FigureStyle {
            formats: self.formats.clone(),
            width: self.width.clone(),
            x_label: self.x_label.clone(),
            y_label: self.y_label.clone(),
            title: self.title.clone(),
        }
    }
}
