//! The colours of pages and pictures.
//!
//! Agents take the colours of Okabe and Ito, which stay apart under the common kinds of colour blindness.
//! Nothing rests on colour alone: agents have numbers, obstacles and waits stripes, and faults a shape.

use serde::Serialize;

use crate::UnknownName;
use crate::common::unknown;

/// Light or dark colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Theme {
    /// Whichever the reader's browser is set to.
    Auto,
    /// Dark on light.
    Light,
    /// Light on dark.
    Dark,
}

pub(super) type Colour = &'static str;

/// The colour of an agent, and that of what is written on its disc.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Hue {
    pub fill: Colour,
    pub ink: Colour,
}

#[derive(Serialize)]
pub(super) struct Palette {
    pub backdrop: Colour,
    pub floor: Colour,
    pub lines: Colour,
    pub wall: Colour,
    pub obstacle: Colour,
    pub text: Colour,
    pub muted: Colour,
    pub fault: Colour,
    agents: [Hue; 7],
}

const fn deep(fill: Colour) -> Hue {
    Hue { fill, ink: "#ffffff" }
}

const fn bright(fill: Colour) -> Hue {
    Hue { fill, ink: "#10141a" }
}

/// A picture turns dark by replacing colours, so two roles share a value here only if they do in [`DARK`].
pub(super) const LIGHT: Palette = Palette {
    backdrop: "#eef1f5",
    floor: "#fefefe",
    lines: "#edf0f4",
    wall: "#b3bdcc",
    obstacle: "#454e5e",
    text: "#1b2230",
    muted: "#5b6678",
    fault: "#c8102e",
    agents: [
        deep("#0072b2"),
        bright("#e69f00"),
        deep("#009e73"),
        bright("#cc79a7"),
        bright("#56b4e9"),
        deep("#d55e00"),
        bright("#d3c423"),
    ],
};

pub(super) const DARK: Palette = Palette {
    backdrop: "#0c0f14",
    floor: "#171c25",
    lines: "#202733",
    wall: "#424d60",
    obstacle: "#aab4c4",
    text: "#e8ecf2",
    muted: "#97a3b6",
    fault: "#ff6b7d",
    agents: [
        bright("#3391d6"),
        bright("#f0ab1a"),
        bright("#17b88a"),
        bright("#dc8cb9"),
        bright("#8bd0f7"),
        bright("#e8742a"),
        bright("#f0e442"),
    ],
};

impl Palette {
    pub fn hue(&self, agent: usize) -> Hue {
        self.agents[agent % self.agents.len()]
    }

    /// Every colour, in the same order for each palette.
    pub fn colours(&self) -> impl Iterator<Item = Colour> {
        let Self { backdrop, floor, lines, wall, obstacle, text, muted, fault, agents } = *self;
        let hues = agents.into_iter().flat_map(|hue| [hue.fill, hue.ink]);
        [backdrop, floor, lines, wall, obstacle, text, muted, fault].into_iter().chain(hues)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio of WCAG 2.
    fn contrast(a: Colour, b: Colour) -> f64 {
        let [a, b] = [a, b].map(|colour| {
            let linear = |k: usize| {
                let value = f64::from(u8::from_str_radix(&colour[k..k + 2], 16).unwrap()) / 255.0;
                if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
            };
            0.2126 * linear(1) + 0.7152 * linear(3) + 0.0722 * linear(5) + 0.05
        });
        a.max(b) / a.min(b)
    }

    #[test]
    fn text_stands_out_from_what_is_behind_it() {
        for palette in [LIGHT, DARK] {
            for text in [palette.text, palette.muted, palette.fault] {
                assert!(contrast(text, palette.floor).min(contrast(text, palette.backdrop)) >= 4.5, "{text}");
            }
            for Hue { fill, ink } in palette.agents {
                assert!(contrast(fill, ink) >= 3.0, "{fill}");
            }
        }
    }

    #[test]
    fn each_light_colour_has_one_dark_colour() {
        let pairs: Vec<_> = LIGHT.colours().zip(DARK.colours()).collect();
        for (light, dark) in &pairs {
            assert!(pairs.iter().all(|other| other.0 != *light || other.1 == *dark), "{light}");
        }
    }
}
