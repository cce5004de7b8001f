//! Guesses depth when there is no depth pass. The background mostly moves as a whole, so whatever deviates from its
//! motion is taken to be in front.

use glam::{IVec2, Mat3, Vec3, Vec4};

use super::edges::length;
use crate::footage::grid::Grid;
use crate::footage::layer::Layer;

pub fn nearness(layer: &Layer) -> Grid<f32> {
    let window = layer.window();
    let (middle, half) = ((window.first + window.end).as_vec2() / 2.0, window.size().as_vec2() / 2.0);
    let terms = |pixel: IVec2| ((pixel.as_vec2() - middle) / half).extend(1.0);
    // The border is mostly background, even where the subject fills the middle.
    let samples = window.scatter(2000).chain(window.border().step_by(1 + window.size().element_sum() as usize / 1000));
    let plane = fit_plane(&samples.map(|pixel| (terms(pixel), layer.motion[pixel])).collect::<Vec<_>>());
    Grid::from_fn(window, |pixel| {
        let stray_px = length(layer.motion[pixel] - on_plane(&plane, terms(pixel)));
        if layer.colour[pixel].w < 0.01 { 0.0 } else { 1.0 + stray_px / 32.0 }
    })
}

fn on_plane(plane: &[Vec3; 4], terms: Vec3) -> Vec4 {
    plane.map(|coefficients| coefficients.dot(terms)).into()
}

/// Iteratively reweighted least squares, so that outliers do not affect the fit.
fn fit_plane(samples: &[(Vec3, Vec4)]) -> [Vec3; 4] {
    let mut plane = [Vec3::ZERO; 4];
    for round in 0..24 {
        let (mut normal, mut sums) = (Mat3::IDENTITY * 1e-3, [Vec3::ZERO; 4]);
        for &(terms, motion) in samples {
            let weight = if round == 0 { 1.0 } else { 1.0 / (0.05 + length(motion - on_plane(&plane, terms))) };
            normal += Mat3::from_cols(terms * terms.x, terms * terms.y, terms * terms.z) * weight;
            sums.iter_mut().zip(motion.to_array()).for_each(|(sum, value)| *sum += terms * value * weight);
        }
        plane = sums.map(|sum| Some(normal.inverse() * sum).filter(|fitted| fitted.is_finite()).unwrap_or_default());
    }
    plane
}
