//! Choosing the layouts to plan on. A floor is one layout, or several that share an origin and a `layoutLevelId`.

use indexmap::IndexMap;
use itertools::Itertools;

use crate::formats::draft::route_graph::Choices;
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::formats::json::tree::Node;

/// One layout of the file.
pub(super) struct Layout<'a> {
    pub node: Node<'a>,
    /// Its index in the file stands in for a missing id.
    pub id: String,
    /// Layouts of different origins do not share their coordinates. LIF 1.0 has one origin, without a name.
    origin: String,
    level: Option<String>,
}

/// The layouts at the top of the file, as in LIF 1.0, and those under its `origins`, as in LIF 2.0.
pub(super) fn layouts<'a>(root: &Node<'a>) -> Result<Vec<Layout<'a>>> {
    let origins = root.get("origins").items()?.enumerate();
    let origins = origins.map(|(k, origin)| (text(&origin, "originId").unwrap_or(k.to_string()), origin));
    let mut layouts = Vec::new();
    for (origin, holder) in [(String::new(), root.clone())].into_iter().chain(origins) {
        for node in holder.get("layouts").items()? {
            let id = text(&node, "layoutId").unwrap_or(layouts.len().to_string());
            layouts.push(Layout { id, origin: origin.clone(), level: text(&node, "layoutLevelId"), node });
        }
    }
    Ok(layouts)
}

/// The indices of the layouts that are `wanted`: a whole floor or a single layout. If nothing is wanted, they are
/// those of the only floor with edges.
pub(super) fn choose(source: &Source, layouts: &[Layout], wanted: Option<&str>) -> Result<Vec<usize>> {
    let mut floors = IndexMap::<_, Vec<usize>>::new();
    for (k, layout) in layouts.iter().enumerate() {
        floors.entry((&layout.origin, layout.level.as_ref().ok_or(k))).or_default().push(k);
    }
    let floors_of_level = floors.keys().counts_by(|&(_, level)| level);
    let own_names = |k: usize| [Some(layouts[k].id.clone()), text(&layouts[k].node, "layoutName")];
    let (mut parts, mut names) = (Vec::new(), Vec::<Vec<String>>::new());
    for (&(origin, level), members) in &floors {
        let is_shared = floors_of_level[&level] > 1;
        let qualified = level.ok().filter(|_| is_shared).map(|level| format!("{origin}/{level}"));
        let own = members.iter().filter(|_| members.len() == 1).flat_map(|&k| own_names(k));
        names.push(own.chain([qualified, level.ok().cloned()]).flatten().collect());
        parts.push(members.clone());
    }
    let has_edges = |floor: usize| parts[floor].iter().any(|&k| layouts[k].node.has("edges"));
    let Some(wanted) = wanted else {
        return Ok(parts[Choices::LAYOUTS.pick_in_use(source, &names, has_edges)?].clone());
    };
    // A layout is known by its id even if its floor has the same one.
    if let Ok(only) = layouts.iter().positions(|layout| layout.id == wanted).exactly_one() {
        return Ok(vec![only]);
    }
    for &k in floors.values().filter(|members| members.len() > 1).flatten() {
        names.push(own_names(k).into_iter().flatten().collect());
        parts.push(vec![k]);
    }
    Ok(parts.swap_remove(Choices::LAYOUTS.pick(source, &names, Some(wanted))?))
}

/// Editors write an empty text for what the user has not filled in.
fn text(node: &Node, key: &str) -> Option<String> {
    node.get(key).name().ok().filter(|text| !text.is_empty())
}
