//! ROS occupancy maps: a YAML file that names an image and places it in the world.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, GenericImageView, ImageDecoder, ImageReader, Rgba};
use serde::Deserialize;

use super::parse::{Ignored, Strays, parse};
use crate::Grid;
use crate::formats::draft::{Draft, MapDraft};
use crate::formats::error::{Error, Result, quote};
use crate::formats::frame::Frame;
use crate::formats::source::{Source, read_bytes};
use crate::formats::values::Tuple;

/// The grey with which ROS saves what it has not seen.
const UNKNOWN_GREY: Rgba<u8> = Rgba([205, 205, 205, 255]);

#[derive(Deserialize)]
struct File {
    image: String,
    resolution: f64,
    origin: Tuple<f64, 3>,
    /// `0`, `1` or a boolean.
    negate: Option<String>,
    free_thresh: f64,
    occupied_thresh: Option<f64>,
    mode: Option<String>,
    #[serde(flatten)]
    strays: Strays,
}

/// Which pixels are free. Unknown and occupied ones are both blocked.
struct Shading {
    raw: bool,
    negate: bool,
    free_thresh: f64,
}

pub(super) fn read(source: &Source) -> Result<Draft> {
    let file: File = parse(source)?;
    let mut ignored = Ignored::default();
    ignored
        .add(&file.strays, &["negate", "mode", "occupied_thresh"])
        .map_err(|cause| source.error("", cause))?;
    let shading = Shading::new(&file, source)?;
    Frame::check_cell_size(file.resolution).map_err(|cause| source.error("resolution", cause))?;

    let path = source.beside(&file.image);
    let image = read_image(&path).map_err(|error| source.error("image", error.to_string()))?;
    let mut unknown = 0;
    let grid = Grid::from_fn(image.width() as usize, image.height() as usize, |x, y| {
        let pixel = image.get_pixel(x as u32, y as u32);
        unknown += usize::from(pixel == UNKNOWN_GREY);
        !shading.is_free(pixel)
    });
    let grid = grid.map_err(|error| source.error("image", error.cause))?;
    let frame = Frame::new(file.resolution, file.origin.0, grid.height())
        .map_err(|cause| source.error("origin", cause))?;

    let mut draft = Draft::from(MapDraft { frame: Some(frame), files: vec![path], ..MapDraft::new(grid) });
    draft.warnings.extend(ignored.warning(source));
    if unknown > 0 && shading.is_free(UNKNOWN_GREY) {
        draft.warnings.push(source.warning(format!(
            "{unknown} pixels have the grey 205, which usually means unknown, but count as free under \
             free_thresh {}; 0.196 would block them",
            file.free_thresh
        )));
    }
    Ok(draft)
}

impl Shading {
    fn new(file: &File, source: &Source) -> Result<Self> {
        let word = |value: &Option<String>| value.as_deref().map(str::to_lowercase);
        let raw = match word(&file.mode).as_deref() {
            None | Some("trinary" | "scale") => false,
            Some("raw") => true,
            Some(other) => {
                return Err(source.error("mode", format!("{} is not trinary, scale or raw", quote(other))));
            }
        };
        let negate = match word(&file.negate).as_deref() {
            None | Some("0" | "0.0" | "false" | "no" | "off") => false,
            Some("1" | "1.0" | "true" | "yes" | "on") => true,
            Some(other) => {
                return Err(source.error("negate", format!("{} is not 0, 1, false or true", quote(other))));
            }
        };
        let (free_thresh, occupied_thresh) = (file.free_thresh, file.occupied_thresh.unwrap_or(1.0));
        for (key, value) in [("free_thresh", free_thresh), ("occupied_thresh", occupied_thresh)] {
            if !(0.0..=1.0).contains(&value) {
                return Err(source.error(key, format!("a threshold lies between 0 and 1, not at {value}")));
            }
        }
        if free_thresh > occupied_thresh {
            return Err(source.error("free_thresh", "it is above occupied_thresh; the two may be swapped"));
        }
        Ok(Self { raw, negate, free_thresh })
    }

    fn is_free(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> bool {
        let shade = (f64::from(red) + f64::from(green) + f64::from(blue)) / 3.0;
        let occupancy = match (self.raw, self.negate) {
            (true, _) => shade / 100.0,
            (false, true) => shade / 255.0,
            (false, false) => (255.0 - shade) / 255.0,
        };
        alpha == u8::MAX && occupancy <= self.free_thresh
    }
}

fn read_image(path: &Path) -> Result<DynamicImage> {
    let refused = |cause: String| Error::new(path.display(), "", cause);
    let unreadable =
        |error: &dyn std::error::Error| refused(format!("not a readable PGM or PNG image: {error}"));
    let reader = ImageReader::new(Cursor::new(read_bytes(path)?)).with_guessed_format();
    let decoder =
        reader.map_err(|error| unreadable(&error))?.into_decoder().map_err(|error| unreadable(&error))?;
    let (width, height) = decoder.dimensions();
    Grid::check_size(width as usize, height as usize).map_err(|error| refused(error.cause))?;
    DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))
}
