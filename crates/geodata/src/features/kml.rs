//! The placemarks of a KML file. They are always in longitude and latitude.

use roxmltree::{Document, Node};

use super::picker::{self, Properties};
use super::reader::{Reader, Ring};
use crate::DEGREES;
use crate::words::{clipped, unknown};

/// The elements of this name within `node`, in any namespace.
fn within<'a>(node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

fn is_one_of(node: &Node, names: &[&str]) -> bool {
    names.contains(&node.tag_name().name())
}

pub(super) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// The names of the folders and documents that hold `node`.
fn folders<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = &'a str> {
    let holders = node.ancestors().filter(|own| is_one_of(own, &["Folder", "Document"]));
    let names = holders.filter_map(|own| own.children().find(|child| is_one_of(child, &["name"])));
    names.filter_map(|name| name.text()).map(str::trim)
}

impl Reader<'_> {
    /// The `parts` of one document, each with its file's name.
    pub(super) fn kml(&mut self, parts: &[(&str, &str)]) -> Result<(), String> {
        let parse = |text| {
            Document::parse(str::trim_start(text)).map_err(|error| format!("bad KML: {error}"))
        };
        let documents = parts.iter().map(|part| parse(part.1)).collect::<Result<Vec<_>, _>>()?;
        let roots = || documents.iter().map(Document::root_element);
        if roots().any(|root| !is_one_of(&root, &["kml", "Document", "Folder", "Placemark"])) {
            return Err(
                "this is XML, but not KML; convert GML or GPX with `ogr2ogr out.geojson FILE`"
                    .into(),
            );
        }
        let mut layers: Vec<&str> =
            roots().flat_map(|root| within(root, "Placemark")).flat_map(folders).collect();
        layers.sort_unstable();
        layers.dedup();
        let is_part = |layer: &str| {
            let stem = |name| std::path::Path::new(name).file_stem().unwrap_or_default();
            parts.iter().any(|part| part.0 == layer || stem(part.0).eq_ignore_ascii_case(layer))
        };
        let folder = match self.request.layer {
            Some(layer) if layers.iter().any(|own| own.eq_ignore_ascii_case(layer)) => Some(layer),
            Some(layer) if !is_part(layer) => return Err(unknown("layer", layer, &layers)),
            _ => None,
        };
        let is_wanted = |node: &Node| {
            folder.is_none_or(|layer| folders(*node).any(|own| own.eq_ignore_ascii_case(layer)))
        };
        let links = roots().flat_map(|root| within(root, "NetworkLink")).filter(is_wanted);
        let targets = links.flat_map(|link| within(link, "href")).filter_map(|link| link.text());
        let is_outside = |to: &&str| parts.iter().all(|part| part.0 != to.trim_start_matches("./"));
        if let Some(target) = targets.map(str::trim).find(is_outside) {
            let target = clipped(target);
            if self.request.layer.is_none() && !self.picker.is_choosy() {
                return Err(format!(
                    "it links to `{target}`, which is not read; name that file, or pick what is in this one with `layer` or `feature`"
                ));
            }
            self.file.warn(format!("its link to `{target}` was not followed"));
        }
        for placemark in roots().flat_map(|root| within(root, "Placemark")).filter(is_wanted) {
            let properties = properties(placemark);
            if self.picks(&properties) {
                self.placemark(placemark, &picker::name(&properties))?;
            }
        }
        self.declare(DEGREES.into())
    }

    fn placemark(&mut self, placemark: Node, name: &str) -> Result<(), String> {
        for polygon in within(placemark, "Polygon") {
            let sides =
                within(polygon, "outerBoundaryIs").chain(within(polygon, "innerBoundaryIs"));
            let rings = sides.flat_map(|side| within(side, "LinearRing")).map(coordinates);
            self.found.polygons.push(rings.collect::<Result<_, _>>()?);
        }
        let is_loose = |ring: &Node| {
            ring.parent().is_none_or(|parent| !parent.tag_name().name().ends_with("BoundaryIs"))
        };
        for line in
            within(placemark, "LineString").chain(within(placemark, "LinearRing").filter(is_loose))
        {
            self.found.lines.push(coordinates(line)?);
        }
        for track in within(placemark, "Track") {
            // A fix that is not known is left empty.
            let texts = within(track, "coord").filter_map(|fix| fix.text());
            let tuples = texts.map(|text| text.split_whitespace().collect::<Vec<_>>().join(","));
            let fixes = tuples.filter(|own| !own.is_empty()).map(|own| position(track, &own));
            self.found.lines.push(fixes.collect::<Result<_, _>>()?);
        }
        for point in within(placemark, "Point") {
            self.found.points.extend(coordinates(point)?.into_iter().map(|at| (at, name.into())));
        }
        let stands_alone =
            |model: &Node| model.ancestors().all(|own| own.tag_name().name() != "Track");
        let models = within(placemark, "Model").filter(stands_alone);
        for location in models.flat_map(|model| within(model, "Location")) {
            let part = |name| within(location, name).next().and_then(|own| own.text());
            let parts = ["longitude", "latitude"].map(|name| part(name).unwrap_or_default().trim());
            let at = position(location, &parts.join(","))?;
            self.found.points.push((at, name.into()));
        }
        Ok(())
    }
}

fn properties(placemark: Node) -> Properties {
    let text = |node: Node| {
        node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect::<String>()
    };
    let own = placemark.children().filter(|child| is_one_of(child, &["name", "description"]));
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
    text.split_whitespace().map(|tuple| position(geometry, tuple)).collect()
}

fn position(geometry: Node, tuple: &str) -> Result<[f64; 2], String> {
    match tuple.split(',').map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok(&[lon, lat] | &[lon, lat, _]) => Ok([lon, lat]),
        _ => Err(format!(
            "bad KML near line {}: `{}` is not `lon,lat` or `lon,lat,height`",
            geometry.document().text_pos_at(geometry.range().start).row,
            clipped(tuple)
        )),
    }
}
