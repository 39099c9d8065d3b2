//! ROS occupancy maps: a YAML file that names an image and places it in the world.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, GenericImageView, ImageDecoder, ImageFormat, ImageReader, Rgba};
use serde::Deserialize;

use super::parse::{Ignored, Strays, parse};
use super::values::{Number, value};
use crate::common::quote;
use crate::formats::draft::values::Tuple;
use crate::formats::draft::{Draft, MapDraft};
use crate::formats::error::{Error, Result};
use crate::formats::files::source::{Source, read_bytes};
use crate::site::Frame;
use crate::{Grid, InstanceError};

/// The `free_thresh` with which ROS saves a map, and under which the grey for unknown is not free.
const USUAL_FREE_THRESH: f64 = 0.196;

/// The shares of red, green and blue in the luma that Nav2 takes for a pixel's shade, in thousandths.
const LUMA: [u32; 3] = [299, 587, 114];

/// The grey with which ROS saves what it has not seen.
const UNKNOWN_GREY: Rgba<u8> = Rgba([205, 205, 205, 255]);

/// By about this many shades, JPEG changes a pixel near an edge.
const JPEG_ERROR: u8 = 10;

#[derive(Deserialize)]
struct File {
    image: String,
    resolution: Number,
    origin: Tuple<Number, 3>,
    /// `0`, `1` or a boolean.
    negate: Option<String>,
    free_thresh: Option<Number>,
    occupied_thresh: Option<Number>,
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
        .add(&file.strays, &["negate", "mode", "free_thresh", "occupied_thresh"])
        .map_err(|cause| source.error("", cause))?;
    let shading = Shading::new(&file, source)?;
    let Number(resolution) = file.resolution;
    Frame::check_cell_size(resolution).map_err(|cause| source.error("resolution", cause))?;
    let mut remarks = Vec::new();
    if file.free_thresh.is_none() {
        remarks.push(format!("there is no free_thresh, so the usual {USUAL_FREE_THRESH} is taken"));
    }
    let path = source.beside_or_moved(&file.image);
    if path != source.beside(&file.image) {
        remarks.push(format!("there is no image {:?}, so {path:?} is taken", file.image));
    }
    let (image, format) = read_image(&path).map_err(|error| source.error("image", error.to_string()))?;
    let grid = shading.grid(&image, &mut remarks).map_err(|error| source.error("image", error.cause))?;
    let transparency = shading.transparency(&image);
    let is_blocked = |(x, y, _)| grid.is_blocked(i64::from(x), i64::from(y));
    remarks.extend(transparency.clone().filter(|_| image.pixels().all(is_blocked)));
    remarks.extend((format == Some(ImageFormat::Jpeg)).then(|| shading.blur(&image)).flatten());
    let frame = Frame::new(resolution, origin(&file, &mut remarks), grid.height());
    let frame = frame.map_err(|cause| source.error("origin", cause))?;

    let mut draft = Draft::from(MapDraft {
        frame: Some(frame),
        files: vec![path],
        why_blocked: transparency,
        ..MapDraft::new(grid)
    });
    draft
        .warnings
        .extend(ignored.warning(source).into_iter().chain(remarks.iter().map(|text| source.warning(text))));
    Ok(draft)
}

fn origin(file: &File, remarks: &mut Vec<String>) -> [f64; 3] {
    let [x, y, yaw] = file.origin.0.map(|Number(value)| value);
    if yaw.is_nan() {
        remarks.push("the origin's yaw is not a number, so 0 is taken".to_owned());
        return [x, y, 0.0];
    }
    if yaw != 0.0 {
        remarks.push(format!(
            "the map is turned by the origin's yaw of {yaw} radians; many ROS tools ignore a yaw, so set it to 0 if \
             your positions come from those"
        ));
    }
    [x, y, yaw]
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
        let free_thresh = value(file.free_thresh).unwrap_or(USUAL_FREE_THRESH);
        let occupied_thresh = value(file.occupied_thresh).unwrap_or(1.0);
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

    fn grid(
        &self,
        image: &DynamicImage,
        remarks: &mut Vec<String>,
    ) -> std::result::Result<Grid, InstanceError> {
        let (mut unknown, mut disputed) = (0, 0);
        let grid = Grid::from_fn(image.width() as usize, image.height() as usize, |x, y| {
            let pixel @ Rgba([red, green, blue, alpha]) = image.get_pixel(x as u32, y as u32);
            let [red, green, blue] = [red, green, blue].map(u32::from);
            let by_mean = self.is_free(f64::from(red + green + blue) / 3.0, alpha);
            let by_luma =
                self.is_free(f64::from(LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue) / 1000.0, alpha);
            unknown += usize::from(by_mean && pixel == UNKNOWN_GREY);
            disputed += usize::from(by_mean != by_luma);
            !by_mean
        })?;
        if unknown > 0 {
            remarks.push(format!(
                "{unknown} pixels have the grey 205, which usually means unknown, but count as free under \
                 free_thresh {}; {USUAL_FREE_THRESH} would block them",
                self.free_thresh
            ));
        }
        if disputed > 0 {
            remarks.push(format!(
                "ROS 1 and Nav2 disagree on whether {disputed} pixels in colour are free; the mean of the colours is \
                 taken, as in ROS 1, not their luma; save the image in grey to settle it"
            ));
        }
        Ok(grid)
    }

    /// A sentence on the pixels that are blocked whatever their shade, which a viewer may well show as white.
    fn transparency(&self, image: &DynamicImage) -> Option<String> {
        if self.raw || !image.color().has_alpha() {
            return None;
        }
        let count = image.pixels().filter(|(_, _, Rgba([.., alpha]))| *alpha < u8::MAX).count();
        (count > 0).then(|| {
            format!("{count} pixels of the map's image are transparent, and so unknown; a free pixel must be opaque")
        })
    }

    /// A sentence on the pixels of a JPEG that are free, but may have been unknown before its compression.
    fn blur(&self, image: &DynamicImage) -> Option<String> {
        let is_doubtful =
            |shade: u8| shade.abs_diff(UNKNOWN_GREY[0]) <= JPEG_ERROR && self.is_free(shade.into(), u8::MAX);
        let count = image.pixels().filter(|(_, _, pixel)| is_doubtful(pixel[0])).count();
        (count > 0 && !self.is_free(UNKNOWN_GREY[0].into(), u8::MAX)).then(|| {
            format!(
                "{count} pixels count as free, but are so near the grey 205 for unknown that JPEG may have blurred \
                 them; lower free_thresh, or save the map as PNG"
            )
        })
    }

    fn is_free(&self, shade: f64, alpha: u8) -> bool {
        let occupancy = match (self.raw, self.negate) {
            (true, _) => shade / 100.0,
            (false, true) => shade / 255.0,
            (false, false) => (255.0 - shade) / 255.0,
        };
        // Nav2 ignores alpha in mode `raw`.
        (self.raw || alpha == u8::MAX) && occupancy <= self.free_thresh
    }
}

fn read_image(path: &Path) -> Result<(DynamicImage, Option<ImageFormat>)> {
    let refused = |cause: String| Error::new(path.display(), "", cause);
    let unreadable = |error: &dyn std::error::Error| {
        refused(format!("not a readable PGM, PNG, BMP, JPEG, TIFF or GIF image: {error}"))
    };
    let reader = ImageReader::new(Cursor::new(read_bytes(path)?)).with_guessed_format();
    let reader = reader.map_err(|error| unreadable(&error))?;
    let format = reader.format();
    let decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
    let (width, height) = decoder.dimensions();
    Grid::check_size(width as usize, height as usize).map_err(|error| refused(error.cause))?;
    Ok((DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?, format))
}
