//! Reading an SVG picture: its numbers, its titled groups, and where on the grid they are.

use anyangle_mapf::Point;
use roxmltree::{Document, Node};

pub fn numbers(text: &str) -> Vec<f64> {
    let parts = text.split(|letter: char| !(letter.is_ascii_digit() || matches!(letter, '.' | '-')));
    parts.filter(|part| !part.is_empty()).map(|part| part.parse().unwrap()).collect()
}

pub fn attribute(node: Node, name: &str) -> Vec<f64> {
    numbers(node.attribute(name).unwrap())
}

pub fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Node<'a, 'a> {
    node.children().find(|child| child.has_tag_name(tag)).unwrap()
}

/// The groups whose title holds this text.
pub fn titled<'a>(picture: &'a Document, text: &str) -> Vec<Node<'a, 'a>> {
    let titles = picture.descendants().filter(|node| node.has_tag_name("title"));
    let groups =
        titles.filter(|title| title.text().unwrap().contains(text)).filter_map(|title| title.parent());
    groups.filter(|group| group.has_tag_name("g")).collect()
}

/// The path of the walls, whose transform places the grid on the picture.
pub fn walls<'a>(picture: &'a Document) -> Node<'a, 'a> {
    let scaled = |node: &Node| node.attribute("transform").is_some_and(|value| value.contains(") scale("));
    picture.descendants().find(scaled).unwrap()
}

pub fn to_cell(picture: &Document, pixel: &[f64]) -> Point {
    let [left, top, scale] = attribute(walls(picture), "transform")[..] else { panic!() };
    Point::new((pixel[0] - left) / scale - 0.5, (pixel[1] - top) / scale - 0.5)
}

pub fn place(picture: &Document, group: Node) -> Point {
    to_cell(picture, &attribute(group, "transform"))
}
