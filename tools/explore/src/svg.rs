//! A graph as SVG. `layout-rs` places the nodes and routes the edges; the drawing is done here.

use crate::graph::Graph;
use crate::labels::{self, Labels};
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use rewrite_core::{Excerpt, Notation, Term};
use rewrite_session::Session;
use rewrite_views::page::escape;
use unicode_width::UnicodeWidthStr;

/// The size of a character, in pixels.
const LETTER: f64 = 8.5;
const LINE: f64 = 21.0;
const MARGIN: f64 = 16.0;
/// The characters of a term that the reader can ask for.
const WHOLE: usize = 10_000;
/// Untangling more edges than this would take many seconds.
const MAX_UNTANGLED: usize = 300;

/// Points on a spline, each with a control point.
type Curve = Vec<(Point, Point)>;

/// The route of each edge: its number, its curve, and whether it runs against its arrow.
#[derive(Default)]
struct Routes(Vec<(usize, Curve, bool)>);

impl RenderBackend for Routes {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        number: Option<String>,
        _: &str,
    ) {
        self.0.extend(number.and_then(|number| number.parse().ok()).map(|number| (number, path.to_vec(), heads.0)));
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn classes(candidates: &[(bool, &str)]) -> String {
    candidates.iter().filter(|(holds, _)| *holds).map(|(_, class)| format!(" {class}")).collect()
}

/// The drawing, with its legend. Its terms are written in `notation`.
pub fn svg(session: &Session, graph: &Graph, notation: &dyn Notation) -> String {
    let text = |term: Term, width: usize| Excerpt::brief(&session.runtime.store, notation, term, width);
    let labels: Vec<String> = labels::of_terms(&session.runtime.store, notation, graph);
    let mut layout = VisualGraph::new(Orientation::TopToBottom);
    let size = |label: &str| Point::new(label.width() as f64 * LETTER + 20.0, 30.0);
    let element = |label: &String| {
        Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::LeftToRight, size(label))
    };
    let handles: Vec<_> = labels.iter().map(|label| layout.add_node(element(label))).collect();
    // The library's search for cycles is exponential. So the edges go in without any, each before those that follow it.
    layout.dag.set_validate(false);
    let rank = graph.ranks();
    let mut edges: Vec<_> = graph.edges.iter().enumerate().filter(|(_, edge)| edge.from != edge.to).collect();
    edges.sort_by_key(|(_, edge)| rank[edge.from].min(rank[edge.to]));
    for (number, edge) in edges {
        let arrow = Arrow::simple_with_properties("", number.to_string());
        match rank[edge.from] < rank[edge.to] {
            true => layout.add_edge(arrow, handles[edge.from], handles[edge.to]),
            false => layout.add_edge(arrow.reverse(), handles[edge.to], handles[edge.from]),
        }
    }
    let mut routes = Routes::default();
    layout.do_it(false, graph.edges.len() > MAX_UNTANGLED, false, &mut routes);
    for (number, edge) in graph.edges.iter().enumerate().filter(|(_, edge)| edge.from == edge.to) {
        let centre = layout.pos(handles[edge.from]).center();
        let width = size(&labels[edge.from]).x;
        let at = |x: f64, y: f64| Point::new(centre.x + width / 2.0 + x, centre.y + y);
        routes.0.push((number, vec![(at(0.0, -8.0), at(40.0, -26.0)), (at(40.0, 26.0), at(0.0, 8.0))], false));
    }

    let book = &session.runtime.rules;
    let sources = &session.runtime.sources;
    let names = Labels::new(session, graph);
    let mut body = Vec::new();
    let mut corners = Vec::new();
    for (number, mut path, is_reversed) in routes.0 {
        let edge = &graph.edges[number];
        // Arrows both ways between two terms would lie on one line.
        if edge.from != edge.to && graph.edges.iter().any(|back| (back.from, back.to) == (edge.to, edge.from)) {
            let shift = LINE.min(size(&labels[edge.from]).x.min(size(&labels[edge.to]).x) / 4.0);
            let aside = Point::new(if edge.from < edge.to { -shift } else { shift }, 0.0);
            for (first, second) in &mut path {
                *first = first.add(aside);
                *second = second.add(aside);
            }
        }
        let [(start, exit), (entry, next), ..] = &path[..] else { continue };
        let point = |point: &Point| format!("{:.0},{:.0}", point.x, point.y);
        let rest: String =
            path[2..].iter().map(|(entry, next)| format!(" S{} {}", point(entry), point(next))).collect();
        let middle = start.add(*next).add(exit.add(*entry).scale(3.0)).scale(0.125);
        let title: Vec<String> = edge.rules.iter().map(|&(rule, _)| escape(&book.describe(rule, sources))).collect();
        body.push(format!(
            "<g id=\"edge-{number}\" data-from=\"{}\" data-to=\"{}\" class=\"edge{}\"><title>{}</title><path d=\"M{} C{} {} {}{rest}\" marker-{}=\"url(#head)\"/><text x=\"{:.0}\" y=\"{:.0}\">{}</text></g>",
            edge.from, edge.to, classes(&[(edge.is_taken, "taken"), (edge.is_on_cycle, "cycle")]), title.join("\n"),
            point(start), point(exit), point(entry), point(next), if is_reversed { "start" } else { "end" },
            middle.x, middle.y, escape(&names.of(edge)),
        ));
        corners.extend(path.iter().map(|(_, point)| *point).chain(
            [-1.0, 1.0].map(|side| middle.add(Point::new(side * names.of(edge).width() as f64 * LETTER / 2.0, 0.0))),
        ));
    }
    for (number, (node, label)) in graph.nodes.iter().zip(&labels).enumerate() {
        let centre = layout.pos(handles[number]).center();
        let size = size(label);
        let corner = centre.sub(size.scale(0.5));
        let cut = format!(
            "<text x=\"{:.0}\" y=\"{:.0}\" class=\"note\">… cut</text>",
            corner.x + size.x,
            corner.y + size.y + 10.0
        );
        body.push(format!(
            "<g id=\"node-{number}\" class=\"node{}\"><title>{}</title><rect x=\"{:.0}\" y=\"{:.0}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"7\"/><text x=\"{:.0}\" y=\"{:.0}\">{}</text>{}</g>",
            classes(&[(node.is_normal, "normal"), (node.is_on_cycle, "cycle"), (node.is_cut, "cut")]),
            escape(&text(node.term, WHOLE)), corner.x, corner.y, size.x, size.y, centre.x, centre.y, escape(label),
            if node.is_cut { &cut } else { "" },
        ));
        corners.extend([corner, corner.add(size).add(Point::new(0.0, 8.0))]);
    }

    let extreme =
        |part: fn(&Point) -> f64, pick: fn(f64, f64) -> f64| corners.iter().map(part).reduce(pick).unwrap_or(0.0);
    let left = extreme(|point| point.x, f64::min) - MARGIN;
    let top = extreme(|point| point.y, f64::min) - MARGIN;
    let mut width = extreme(|point| point.x, f64::max) + MARGIN - left;
    let mut bottom = extreme(|point| point.y, f64::max) + MARGIN;
    let key = [("taken", "━ the strategy's path"), ("normal", "▣ a normal form"), ("cycle", "━ a cycle")];
    let key = key.map(|(class, text)| (class, text.to_owned())).into_iter();
    let legend = names.legend(&session.runtime).into_iter().map(|line| ("", line));
    for (class, line) in key.chain(legend) {
        bottom += LINE;
        width = width.max(line.width() as f64 * LETTER + 2.0 * MARGIN);
        body.push(format!(
            "<text x=\"{:.0}\" y=\"{:.0}\" class=\"legend {class}\">{}</text>",
            left + MARGIN,
            bottom - LINE / 2.0,
            escape(&line)
        ));
    }
    let height = bottom + MARGIN - top;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"reductions\" viewBox=\"{left:.0} {top:.0} {width:.0} {height:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" role=\"img\">\n<desc>{}</desc>\n{}{}\n</svg>",
        graph.summary(),
        include_str!("svg-head.xml"),
        body.join("\n"),
    )
}
