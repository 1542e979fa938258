//! The placemarks of a KML file. They are always in longitude and latitude.

use roxmltree::{Document, Node};

use super::picker::{self, Properties};
use super::reader::{DEGREES, Reader, Ring};
use crate::pipeline::experiment::fault::clipped;

/// The elements of this name within `node`, in any namespace.
fn within<'a>(node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

impl Reader<'_> {
    /// `parts` are the files that are read along with it.
    pub(super) fn kml(&mut self, text: &str, parts: &[String]) -> Result<(), String> {
        let document =
            Document::parse(text.trim_start()).map_err(|error| format!("bad KML: {error}"))?;
        let root = document.root_element();
        if !["kml", "Document", "Folder", "Placemark"].contains(&root.tag_name().name()) {
            return Err(
                "this is XML, but not KML; convert GML or GPX with `ogr2ogr out.geojson FILE`"
                    .into(),
            );
        }
        let mut links = within(root, "NetworkLink").flat_map(|link| within(link, "href"));
        if links.any(|link| parts.iter().all(|part| link.text().map(str::trim) != Some(part))) {
            self.file.warn("its links to other files were not followed");
        }
        for placemark in within(root, "Placemark") {
            let properties = properties(placemark);
            if !self.picker.picks(&properties) {
                continue;
            }
            for polygon in within(placemark, "Polygon") {
                let sides =
                    within(polygon, "outerBoundaryIs").chain(within(polygon, "innerBoundaryIs"));
                let rings = sides.flat_map(|side| within(side, "LinearRing")).map(coordinates);
                self.found.polygons.push(rings.collect::<Result<_, _>>()?);
            }
            let is_loose = |ring: &Node| {
                ring.parent().is_none_or(|parent| !parent.tag_name().name().ends_with("BoundaryIs"))
            };
            for line in within(placemark, "LineString")
                .chain(within(placemark, "LinearRing").filter(is_loose))
            {
                self.found.lines.push(coordinates(line)?);
            }
            for point in within(placemark, "Point") {
                self.found.points.extend(
                    coordinates(point)?.into_iter().map(|at| (at, picker::name(&properties))),
                );
            }
        }
        self.declare(DEGREES.into())
    }
}

fn properties(placemark: Node) -> Properties {
    let text = |node: Node| {
        node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect::<String>()
    };
    let own = placemark
        .children()
        .filter(|child| ["name", "description"].contains(&child.tag_name().name()));
    let own = own.map(|child| (child.tag_name().name().to_owned(), text(child)));
    let data = within(placemark, "SimpleData").chain(within(placemark, "Data"));
    let data = data.filter_map(|data| {
        Some((data.attribute("name")?.into(), text(within(data, "value").next().unwrap_or(data))))
    });
    own.chain(data).collect()
}

/// Tuples `lon,lat[,height]` between spaces. Some programs put a space after each comma too.
fn coordinates(geometry: Node) -> Result<Ring, String> {
    let texts =
        within(geometry, "coordinates").flat_map(|list| list.children()).filter(Node::is_text);
    let text: Vec<&str> = texts.filter_map(|text| text.text()).collect();
    let text = text.join(" ").split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let point = |tuple: &str| match tuple
        .split(',')
        .map(str::parse)
        .collect::<Result<Vec<f64>, _>>()
        .as_deref()
    {
        Ok(&[lon, lat] | &[lon, lat, _]) => Ok([lon, lat]),
        _ => Err(format!(
            "bad KML near line {}: `{}` is not `lon,lat` or `lon,lat,height`",
            geometry.document().text_pos_at(geometry.range().start).row,
            clipped(tuple)
        )),
    };
    text.split_whitespace().map(point).collect()
}
