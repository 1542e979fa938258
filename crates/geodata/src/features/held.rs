//! Features that a program holds.

use super::geopackage::collect;
use super::picker;
use super::reader::Reader;
use crate::held::{Content, Held, Row};

impl Reader<'_> {
    pub(super) fn held(&mut self, held: &Held) -> Result<(), String> {
        match &held.content {
            Content::Features(rows) => self.rows(rows)?,
            _ => self.text(held.text()?, || Ok(None))?,
        }
        self.system = held.system.clone().or(self.system.take());
        Ok(())
    }

    fn rows(&mut self, rows: &[Row]) -> Result<(), String> {
        for (number, Row { properties, wkb }) in (1..).zip(rows) {
            if self.picks(properties)
                && let Some(wkb) = wkb
            {
                let geometry = wkb::reader::read_wkb(wkb)
                    .map_err(|_| format!("feature {number} has curves, or is damaged"))?;
                collect(&geometry, &picker::name(properties), &mut self.found);
            }
        }
        Ok(())
    }
}
