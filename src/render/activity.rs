//! How much of the picture changes during an exposure, and how far things move in it. It is judged from the poses
//! alone, before anything is drawn.

use glam::{DVec2, DVec3};

use super::instant::Instant;
use super::light::CONTACT_REACH;
use super::settings::RenderSettings;
use super::shutter::Shutter;
use crate::scene::animator::{Animator, Ground, Span};
use crate::scene::bounds::Bounds;
use crate::scene::floor::FloorLevel;
use crate::scene::light::PlacedLight;
use crate::scene::pieces::{Piece, pieces, sampled_vertices};

/// Paths are measured through this many instants, so that a bend or a turn counts in full.
const INSTANTS: u32 = 9;
/// A change of colour or brightness has no path, and counts as much as this one.
const CHANGE_OF_LIGHT_PX: f64 = 8.0;

/// Places in the picture run from 0 to 1.
pub struct Activity {
    /// The longest path of any point, or of its shadow.
    pub travel_px: f64,
    /// The corners of the rectangle outside which nothing changes.
    pub low: DVec2,
    pub high: DVec2,
}

/// Where a point is at each instant. It is `None` where that cannot be told.
type Trail = Vec<Option<DVec3>>;

struct Observer<'a> {
    animator: &'a Animator,
    instants: Vec<Instant>,
    size_px: DVec2,
    ground: Option<Ground>,
    /// `None` without shadows.
    floor: Option<FloorLevel>,
}

impl Activity {
    pub fn measure(animator: &Animator, span: &Span, shutter: &Shutter, settings: &RenderSettings) -> Self {
        let size_px = glam::UVec2::from(settings.size).as_dvec2();
        let times = (0..INSTANTS).map(|nth| shutter.time_within(f64::from(nth) / f64::from(INSTANTS - 1)));
        let instants: Vec<Instant> = times.map(|frames| Instant::at(frames, animator, span, settings)).collect();
        // A piece that grows from nothing is missing at first, so both ends and the middle are asked.
        let listed = instants.iter().step_by(INSTANTS as usize / 2);
        let mut all: Vec<Piece> = listed.flat_map(|at| pieces(animator.data(), &animator.extents, &at.pose)).collect();
        let ground = settings.ground.then(|| animator.ground()).flatten();
        let floor = settings.shadows.then(|| FloorLevel::of(&all, ground.map(|ground| ground.centre.y)));
        all.sort_by_key(|piece| piece.place);
        all.dedup_by_key(|piece| piece.place);
        Observer { animator, instants, size_px, ground, floor }.watch(&all)
    }

    fn reach_everywhere(&mut self) {
        (self.low, self.high) = (DVec2::ZERO, DVec2::ONE);
    }
}

impl Observer<'_> {
    fn watch(&self, pieces: &[Piece]) -> Activity {
        let first = &self.instants[0];
        let camera_moves = self.instants.iter().any(|at| at.clip_from_world != first.clip_from_world);
        let lights_change = self.instants.iter().any(|at| at.lights != first.lights);
        let mut activity = Activity { travel_px: 0.0, low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };
        for piece in pieces {
            let material = self.animator.data().primitives[piece.primitive].material;
            let changes_look =
                self.instants.iter().any(|at| at.pose.materials.get(&material) != first.pose.materials.get(&material));
            let mut trails = self.trails_of(piece);
            let moves = trails.iter().any(|trail| trail.iter().any(|point| *point != trail[0]));
            if moves || changes_look || camera_moves || lights_change {
                let shadows = self.shadows_of(&trails);
                trails.extend(shadows);
                let shows = self.include(&mut activity, &trails);
                let mut travel_px = self.longest_px(&trails, is_near_picture);
                // Something large may cross the picture with all its corners far outside.
                if moves && shows && travel_px == 0.0 {
                    travel_px = self.longest_px(&trails, |_| true).max(CHANGE_OF_LIGHT_PX);
                }
                let least_px = if changes_look && shows { CHANGE_OF_LIGHT_PX } else { 0.0 };
                activity.travel_px = activity.travel_px.max(travel_px).max(least_px);
            }
        }
        if camera_moves {
            activity.travel_px = activity.travel_px.max(self.longest_px(&self.points_in_view(), is_near_picture));
            activity.reach_everywhere();
        }
        if lights_change {
            activity.travel_px = activity.travel_px.max(CHANGE_OF_LIGHT_PX);
            activity.reach_everywhere();
        }
        activity
    }

    /// The corners of a rigid piece's box, which also show how far its surface turns; or vertices, if it deforms.
    fn trails_of(&self, &Piece { node, primitive, copy, .. }: &Piece) -> Vec<Trail> {
        let (scene, poses) = (self.animator.data(), self.instants.iter().map(|at| &at.pose));
        let mesh = &scene.primitives[primitive];
        if mesh.deforms() {
            let placers: Vec<_> = poses.map(|pose| pose.vertex_placer(scene, node, mesh, copy)).collect();
            let followed = sampled_vertices(mesh);
            return followed.map(|vertex| placers.iter().map(|place| Some(place(vertex))).collect()).collect();
        }
        let placed: Vec<_> = poses.map(|pose| pose.world_from_node[node] * copy).collect();
        let trail = |corner: DVec3| placed.iter().map(|place| Some(place.transform_point3(corner))).collect();
        self.animator.extents[primitive].bounds.corners().map(trail).collect()
    }

    /// Where each light casts these points on the floor, and the rim of their contact shadow. Whatever else they shade
    /// lies between them and the floor.
    fn shadows_of(&self, trails: &[Trail]) -> Vec<Trail> {
        let Some(FloorLevel(floor)) = self.floor else { return Vec::new() };
        let cast = |point: DVec3, light: &PlacedLight| {
            let way = light.position.map_or(light.direction, |position| point - position);
            (way.y < 0.0).then(|| point + way * ((floor - point.y) / way.y))
        };
        let by_light = |index: usize| {
            let cast_at = move |(point, at): (&Option<DVec3>, &Instant)| cast((*point)?, &at.lights[index]);
            trails.iter().map(move |trail| trail.iter().zip(&self.instants).map(cast_at).collect())
        };
        let mut shadows: Vec<Trail> = (0..self.instants[0].lights.len()).flat_map(by_light).collect();
        if let Some(Ground { centre, subject_radius }) = self.ground {
            let swept =
                Bounds::around(trails.iter().flatten().flatten().copied()).grown(CONTACT_REACH * subject_radius);
            shadows.extend(swept.corners().map(|corner| vec![Some(corner.with_y(centre.y)); self.instants.len()]));
        }
        shadows
    }

    /// A grid across the view, as far away as the nearer things in it. These stand for floors, walls and the sky.
    fn points_in_view(&self) -> Vec<Trail> {
        let world_from_clip = self.instants[INSTANTS as usize / 2].clip_from_world.inverse();
        let point = |nth: u32| {
            let ndc = DVec2::new(f64::from(nth % 3), f64::from(nth / 3)) - 1.0;
            let [near, far] = [1.0, 0.5].map(|depth| world_from_clip.project_point3(ndc.extend(depth)));
            vec![Some(near + (far - near).normalize() * self.animator.survey().near_distance); self.instants.len()]
        };
        (0..9).map(point).collect()
    }

    fn places<'a>(&'a self, trail: &'a Trail) -> impl Iterator<Item = Option<DVec2>> + Clone + 'a {
        trail.iter().zip(&self.instants).map(|(point, at)| at.place_of((*point)?))
    }

    /// Widens the activity's rectangle to hold these trails, and says whether they touch the picture.
    fn include(&self, activity: &mut Activity, trails: &[Trail]) -> bool {
        let places = || trails.iter().flat_map(|trail| self.places(trail));
        if places().any(|place| place.is_none()) {
            activity.reach_everywhere();
            return true;
        }
        let low = places().flatten().fold(DVec2::INFINITY, DVec2::min);
        let high = places().flatten().fold(DVec2::NEG_INFINITY, DVec2::max);
        // Room for what bends between two instants, for vertices that were not followed, and for a shadow's soft edge.
        let margin = 0.03 * (high - low) + 0.01 * self.size_px.max_element() / self.size_px + 2.0 / self.size_px;
        let (low, high) = ((low - margin).max(DVec2::ZERO), (high + margin).min(DVec2::ONE));
        let shows = low.cmplt(high).all();
        if shows {
            (activity.low, activity.high) = (activity.low.min(low), activity.high.max(high));
        }
        shows
    }

    /// The longest of the trails, counting only the stretches that start or end at a place that `counts`.
    fn longest_px(&self, trails: &[Trail], counts: fn(DVec2) -> bool) -> f64 {
        let length_px = |trail: &Trail| {
            let stretches = self.places(trail).zip(self.places(trail).skip(1)).filter_map(|(from, to)| from.zip(to));
            let counted = stretches.filter(|&(from, to)| counts(from) || counts(to));
            counted.map(|(from, to)| ((to - from) * self.size_px).length()).sum::<f64>()
        };
        trails.iter().map(length_px).fold(0.0, f64::max)
    }
}

fn is_near_picture(place: DVec2) -> bool {
    (place - 0.5).abs().max_element() < 0.6
}
