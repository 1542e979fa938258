//! The kinds of case. Seeds take them in turn.

mod beaches;
mod clocks;
mod currents;
mod floor_plan;
mod headings;
mod jumps;
mod lanes;
mod layers;
mod mazes;
mod mobius;
mod radial;
mod spellings;
mod tides;
mod worst;

use std::fmt;

use crate::dice::Dice;
use crate::scene::Scene;

type Draw = fn(&mut Dice) -> Scene;
type Kinds = &'static [(&'static str, Draw)];

const FAMILIES: [(&str, Kinds); 13] = [
    ("lanes", lanes::KINDS),
    ("layers", layers::KINDS),
    ("mobius", mobius::KINDS),
    ("radial", radial::KINDS),
    ("clocks", clocks::KINDS),
    ("tides", tides::KINDS),
    ("beaches", beaches::KINDS),
    ("mazes", mazes::KINDS),
    ("spellings", spellings::KINDS),
    ("currents", currents::KINDS),
    ("jumps", jumps::KINDS),
    ("worst", worst::KINDS),
    ("headings", headings::KINDS),
];

#[derive(Clone, Copy)]
pub struct Kind {
    pub family: &'static str,
    pub name: &'static str,
    pub draw: Draw,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.family, self.name)
    }
}

pub fn kinds() -> impl Iterator<Item = Kind> {
    FAMILIES.into_iter().flat_map(|(family, kinds)| {
        kinds.iter().map(move |&(name, draw)| Kind { family, name, draw })
    })
}

pub fn kind_of(seed: u64) -> Kind {
    kinds().nth((seed % kinds().count() as u64) as usize).unwrap()
}
