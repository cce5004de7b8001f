//! How shadows move while `layered` takes one step of the exposure. It is judged from the poses, before anything is
//! drawn. `light/swept.rs` draws them, and `docs/lighting.md` explains the method.

use glam::{DMat4, DVec3, UVec2};

use super::instant::Instant;
use super::settings::RenderSettings;
use crate::gpu::constants::{DRAW_MARKS_FLOOR, DRAW_SWEPT_SHADOWS};
use crate::scene::Pose;
use crate::scene::animator::{Animator, Span};
use crate::scene::bounds::Bounds;
use crate::scene::data::SceneData;
use crate::scene::floor::Floor;
use crate::scene::light::PlacedLight;
use crate::scene::pieces::pieces;

/// The instants of a whole exposure. With fewer, a long sweep shows separate copies.
const INSTANTS: u32 = 16;
const LEAST_INSTANTS_PER_STEP: u32 = 4;

/// What becomes of a node's shadow.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is drawn at one instant.
    Held,
    /// It is averaged on the surface that it falls on, before the blur.
    Swept,
    /// The camera follows the node, so the blur would smear its shadow with the floor. It is laid on afterwards.
    Followed,
}

pub struct Sweep {
    drawn: Instant,
    /// Evenly spread over the step. Nodes that do not move are hidden in them.
    pub instants: Vec<Instant>,
    /// These two have an entry for each node.
    moves: Vec<bool>,
    roles: Vec<Role>,
    /// Only if some node is followed.
    pub floor: Option<Floor>,
}

impl Sweep {
    /// `time_of` turns a share of the step into frames. Returns `None` if no shadow moves.
    pub fn new(
        animator: &Animator,
        span: &Span,
        time_of: impl Fn(f64) -> f64,
        settings: &RenderSettings,
    ) -> Option<Self> {
        let scene = animator.data();
        if !settings.shadows || !(settings.ground || scene.has_lit_surfaces()) {
            return None;
        }
        let instant = |share: f64| Instant::at(time_of(share), animator, span, settings);
        let (drawn, count) = (instant(0.5), (INSTANTS / settings.steps).max(LEAST_INSTANTS_PER_STEP));
        let mut instants: Vec<Instant> =
            (0..count).map(|nth| instant((f64::from(nth) + 0.5) / f64::from(count))).collect();
        let moves: Vec<bool> = (0..scene.nodes.len())
            .map(|node| instants.iter().any(|at| differs(scene, node, &drawn.pose, &at.pose)))
            .collect();
        if !moves.contains(&true) {
            return None;
        }
        for at in &mut instants {
            at.pose.is_hidden.iter_mut().zip(&moves).for_each(|(is_hidden, moves)| *is_hidden |= !moves);
        }
        let roles = moves.iter().map(|&moves| if moves { Role::Swept } else { Role::Held }).collect();
        let mut sweep = Self { drawn, instants, moves, roles, floor: None };
        if sweep.instants.iter().any(|at| at.clip_from_world != sweep.drawn.clip_from_world) {
            sweep.find_followed(animator, settings);
        }
        Some(sweep)
    }

    /// A node is followed if it crosses the picture much more slowly than the floor beneath it does.
    fn find_followed(&mut self, animator: &Animator, settings: &RenderSettings) {
        // The floor's share of each pixel goes through the blur as alpha, so the picture must not need its own.
        let floor = self.find_floor(animator, settings).filter(|_| !settings.has_alpha());
        let ends = [&self.instants[0], &self.instants[self.instants.len() - 1]];
        let [first, last] = ends.map(|at| {
            let mut bounds = vec![Bounds::EMPTY; self.moves.len()];
            for piece in pieces(animator.data(), &animator.extents, &at.pose) {
                bounds[piece.node] = bounds[piece.node].union(piece.bounds);
            }
            bounds
        });
        let travel_px = |points: [DVec3; 2]| {
            let [from, to] = [0, 1].map(|end| ends[end].place_of(points[end]));
            Some(((to? - from?) * UVec2::from(settings.size).as_dvec2()).length())
        };
        let beneath =
            |bounds: Bounds| floor.as_ref().map_or(bounds.centre(), |floor| bounds.centre().with_y(floor.height));
        for (role, (first, last)) in self.roles.iter_mut().zip(first.into_iter().zip(last)) {
            let [from, to] = [first, last].map(beneath);
            let travels = travel_px([from, to]).zip(travel_px([from.midpoint(to); 2]));
            if travels.is_some_and(|(own, floors)| floors > 1.0 && own < 0.7 * floors) {
                let is_above = floor.as_ref().is_some_and(|floor| first.high.y > floor.height);
                *role = if is_above { Role::Followed } else { Role::Held };
            }
        }
        self.floor = floor.filter(|_| self.roles.contains(&Role::Followed));
    }

    /// Returns `None` if there is none, or the camera sees it as a line.
    fn find_floor(&self, animator: &Animator, settings: &RenderSettings) -> Option<Floor> {
        let still =
            pieces(animator.data(), &animator.extents, &self.drawn.pose).filter(|piece| !self.moves[piece.node]);
        let ground = settings.ground.then(|| animator.ground()).flatten().map(|ground| ground.centre.y);
        Floor::among(still, ground, 0.01 * animator.survey().near_height)
            .filter(|floor| floor.clip_from_plane(self.drawn.clip_from_world).determinant().abs() > 1e-12)
    }

    /// The `DRAW_` bits for a surface that receives shadows. One that moves keeps the shadows of its own instant,
    /// because it would otherwise be shaded by its own earlier and later self.
    pub fn features_of(&self, node: usize, primitive: usize) -> u32 {
        match &self.floor {
            None if !self.moves[node] => DRAW_SWEPT_SHADOWS,
            Some(floor) if floor.pieces.contains(&(node, primitive)) => self.features_of_floor(),
            _ => 0,
        }
    }

    pub fn features_of_floor(&self) -> u32 {
        DRAW_SWEPT_SHADOWS | if self.floor.is_some() { DRAW_MARKS_FLOOR } else { 0 }
    }

    /// Each node's role in one light's shadows. A map is looked up from where its light is at the drawn instant, so it
    /// cannot hold other instants of a light that moves.
    pub fn roles_under(&self, light: usize) -> Vec<Role> {
        let place = |at: &Instant| at.lights.get(light).map(|light| (light.position, light.direction));
        let light_moves = self.instants.iter().any(|at| place(at) != place(&self.drawn));
        let can_follow = self.lights_floor(&self.drawn.lights[light]);
        let is_held = |role: Role| light_moves || (role == Role::Followed && !can_follow);
        self.roles.iter().map(|&role| if is_held(role) { Role::Held } else { role }).collect()
    }

    fn lights_floor(&self, light: &PlacedLight) -> bool {
        let rise = |floor: &Floor| light.position.map_or(-light.direction.y, |position| position.y - floor.height);
        self.floor.as_ref().is_some_and(|floor| rise(floor) > 1e-6)
    }

    /// Moves a caster so that its shadow at this instant falls on the pixels where the camera saw it then, as the
    /// camera of the drawn instant sees the floor. It is the projective map that does so to the floor and leaves the
    /// light in place. Returns `None` for a light that is not above the floor.
    pub fn drawn_view_of(&self, at: &Instant, light: &PlacedLight) -> Option<DMat4> {
        let floor = self.floor.as_ref()?;
        let source = light.position.map_or(-light.direction.extend(0.0), |position| position.extend(1.0));
        let basis = DMat4 { w_axis: source, ..floor.world_from_plane() };
        let along_floor =
            floor.clip_from_plane(self.drawn.clip_from_world).inverse() * floor.clip_from_plane(at.clip_from_world);
        self.lights_floor(light).then(|| basis * DMat4::from_mat3(along_floor) * basis.inverse())
    }

    /// Takes (NDC x, NDC y, 1, 0) to the point of the floor that the picture shows there.
    pub fn floor_from_ndc(&self) -> Option<DMat4> {
        let floor = self.floor.as_ref()?;
        Some(floor.world_from_plane() * DMat4::from_mat3(floor.clip_from_plane(self.drawn.clip_from_world).inverse()))
    }
}

fn differs(scene: &SceneData, node: usize, a: &Pose, b: &Pose) -> bool {
    scene.primitives[scene.nodes[node].primitives.clone()].iter().any(|primitive| {
        let placed = |pose: &Pose, joint: usize| pose.world_from_mesh(scene, node, primitive, joint);
        a.morph_weights[node] != b.morph_weights[node]
            || (0..primitive.joints_used.max(1)).any(|joint| placed(a, joint) != placed(b, joint))
    })
}
