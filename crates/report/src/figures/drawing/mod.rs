//! What all figures are drawn with. A `chart` lays out the page, and gives them a `plot` on a `canvas`.

mod axis;
mod canvas;
mod chart;
pub mod degrees;
mod legend;
mod palette;
mod plot;
mod print;
mod rulers;
pub mod text;

pub use axis::{Axis, Scale, at_least, extent, with_unit};
pub use canvas::{Font, HPos, Mark, Stroke, Symbol};
pub use chart::{Aspect, Chart};
pub use legend::{Key, Legend};
pub use palette::*;
pub use plot::Plot;
pub use print::Print;
