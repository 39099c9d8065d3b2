//! Which nodes and edges are open to which vehicle type. LIF 2.0 says "mobile robot" for "vehicle".

use std::collections::BTreeMap;

use crate::formats::draft::route_graph::Choices;
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::formats::json::tree::Node;

/// Where a layout lists its nodes or its edges, and where each of them has its properties by vehicle type.
pub(super) struct Kind {
    pub list: &'static str,
    property_keys: [&'static str; 2],
}

pub(super) const NODES: Kind =
    Kind { list: "nodes", property_keys: ["vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties"] };

pub(super) const EDGES: Kind =
    Kind { list: "edges", property_keys: ["vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties"] };

/// The names by which each vehicle type can be chosen, by its id. The id is the first of them.
pub(super) type Types = BTreeMap<String, Vec<String>>;

impl Kind {
    /// Every vehicle type that a node, or an edge, of these layouts names.
    pub fn types(&self, layouts: &[&Node]) -> Result<Types> {
        let mut types = Types::new();
        for layout in layouts {
            for item in layout.get(self.list).items()? {
                for entry in self.entries(&item)? {
                    types.extend(types_of(&entry)?);
                }
            }
        }
        Ok(types)
    }

    /// What a node or an edge says for one vehicle type, or `None` if it is closed to that type. Without a type it
    /// is open, whatever it says.
    pub fn properties<'n>(&self, item: &Node<'n>, vehicle_type: Option<&str>) -> Result<Option<Node<'n>>> {
        let mut entries = self.entries(item)?;
        let Some(wanted) = vehicle_type else {
            return Ok(Some(entries.next().unwrap_or_else(|| item.get(self.property_keys[0]))));
        };
        Ok(entries.find(|entry| types_of(entry).is_ok_and(|types| types.contains_key(wanted))))
    }

    /// Whether a node or an edge is open to any vehicle type.
    pub fn names_a_type(&self, item: &Node) -> Result<bool> {
        Ok(self.entries(item)?.any(|entry| types_of(&entry).is_ok_and(|types| !types.is_empty())))
    }

    fn entries<'n>(&self, item: &Node<'n>) -> Result<impl Iterator<Item = Node<'n>> + use<'n>> {
        let [old, new] = self.property_keys.map(|key| item.get(key));
        Ok(old.items()?.chain(new.items()?))
    }
}

/// The id of the type that is `wanted`, or of the only one. `None` if there is none, and none is wanted.
pub(super) fn choose(source: &Source, types: Types, wanted: Option<&str>) -> Result<Option<String>> {
    if types.is_empty() && wanted.is_none() {
        return Ok(None);
    }
    let (mut ids, names): (Vec<_>, Vec<_>) = types.into_iter().unzip();
    Ok(Some(ids.swap_remove(Choices::VEHICLE_TYPES.pick(source, &names, wanted)?)))
}

/// The types to which one entry of properties applies. LIF 2.0 gives a manufacturer and a series for each, and its
/// drafts gave ids.
fn types_of(entry: &Node) -> Result<Types> {
    let single = ["vehicleTypeId", "mobileRobotTypeId"].into_iter().filter(|key| entry.has(key));
    let mut types = Types::new();
    let listed = entry.get("mobileRobotTypeIds").items()?.chain(entry.get("mobileRobotTypes").items()?);
    for given in single.map(|key| entry.get(key)).chain(listed) {
        let names = if given.value.is_object() {
            let series = given.get("seriesName").name()?;
            let in_full = given
                .get("manufacturer")
                .name()
                .map(|maker| [".", "/"].map(|sign| maker.clone() + sign + &series));
            in_full.into_iter().flatten().chain([series]).collect()
        } else {
            vec![given.name()?]
        };
        if !names[0].is_empty() {
            types.insert(names[0].clone(), names);
        }
    }
    Ok(types)
}
