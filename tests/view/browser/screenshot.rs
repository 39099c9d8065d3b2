//! Finds the map and its discs among the pixels, knowing nothing of the page but its colours.

use std::f64::consts::TAU;

use anyangle_mapf::Point;
use image::RgbImage;

pub const FLOOR: u32 = 0xfefefe;
pub const DARK_FLOOR: u32 = 0x171c25;
pub const WALL: u32 = 0xb3bdcc;
pub const BLUE: u32 = 0x0072b2;
pub const ORANGE: u32 = 0xe69f00;
pub const OBSTACLE: u32 = 0x454e5e;
pub const FAULT: u32 = 0xc8102e;

pub struct Screenshot(RgbImage);

/// Where the map is on the screen.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub centre: Point,
    /// Pixels for each unit of the map.
    pub scale: f64,
    /// The point of the map in its centre.
    middle: Point,
}

impl View {
    pub fn pixel(&self, point: [f64; 2]) -> Point {
        self.centre + (Point::from(point) - self.middle) * self.scale
    }
}

impl Screenshot {
    pub fn decode(png: &[u8]) -> Self {
        Self(image::load_from_memory(png).unwrap().into_rgb8())
    }

    pub fn colour(&self, pixel: Point) -> u32 {
        let [red, green, blue] = self.0.get_pixel(pixel.x as u32, pixel.y as u32).0;
        u32::from_be_bytes([0, red, green, blue])
    }

    pub fn pixels(&self, colour: u32) -> impl Iterator<Item = Point> {
        let [_, wanted @ ..] = colour.to_be_bytes();
        let matching = self.0.enumerate_pixels().filter(move |pixel| pixel.2.0 == wanted);
        matching.map(|(x, y, _)| Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5))
    }

    /// The centre and the size of the box around the long runs of a colour.
    pub fn extent(&self, colour: u32) -> (Point, Point) {
        let (mut columns, mut rows) = (vec![0; self.0.width() as usize], vec![0; self.0.height() as usize]);
        for pixel in self.pixels(colour) {
            columns[pixel.x as usize] += 1;
            rows[pixel.y as usize] += 1;
        }
        let [[left, right], [top, bottom]] = [columns, rows].map(|counts| {
            let long = |count: &u32| *count > 50;
            [counts.iter().position(long).unwrap(), counts.iter().rposition(long).unwrap() + 1]
                .map(|k| k as f64)
        });
        (Point::new(left + right, top + bottom) * 0.5, Point::new(right - left, bottom - top))
    }

    /// The view of a grid of this size, all of which is in sight.
    pub fn grid(&self, width: f64, height: f64) -> View {
        let (centre, size) = self.extent(FLOOR);
        assert!((size.x / width * height - size.y).abs() < 3.0, "the floor measures {size}");
        View { centre, scale: size.x / width, middle: Point::new(width - 1.0, height - 1.0) * 0.5 }
    }

    /// The view of the yard of the fixtures.
    pub fn yard(&self) -> View {
        self.grid(9.0, 5.0)
    }

    /// Whether the colour is all round the inside of a circle and not round its outside. A path may cross.
    pub fn has_disc(&self, view: View, colour: u32, centre: [f64; 2], radius: f64) -> bool {
        let matches = |pixels: f64| {
            let angles = (0..32).map(|k| f64::from(k) / 32.0 * TAU);
            let probes =
                angles.map(|angle| view.pixel(centre) + Point::new(angle.cos(), angle.sin()) * pixels);
            probes.filter(|&probe| self.colour(probe) == colour).count()
        };
        matches(radius * view.scale - 2.5) >= 24 && matches(radius * view.scale + 2.5) <= 4
    }
}
