//! `examples/ray_tracer/scene.wye`, with its arithmetic in the same order.

use std::ops::{Add, Sub};

use rayon::prelude::*;

#[derive(Clone, Copy)]
struct Vector(f64, f64, f64);

impl Add for Vector {
    type Output = Vector;

    fn add(self, other: Vector) -> Vector {
        Vector(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl Sub for Vector {
    type Output = Vector;

    fn sub(self, other: Vector) -> Vector {
        Vector(self.0 - other.0, self.1 - other.1, self.2 - other.2)
    }
}

impl Vector {
    fn scale(self, factor: f64) -> Vector {
        Vector(factor * self.0, factor * self.1, factor * self.2)
    }

    fn dot(self, other: Vector) -> f64 {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    fn unit(self) -> Vector {
        self.scale(1.0 / self.dot(self).sqrt())
    }
}

#[derive(Clone, Copy)]
struct Ray {
    from: Vector,
    along: Vector,
}

impl Ray {
    fn point_at(self, distance: f64) -> Vector {
        self.from + self.along.scale(distance)
    }
}

struct Hit {
    distance: f64,
    normal: Vector,
    colour: Vector,
    mirror: f64,
}

/// Its centre, its radius and its paint.
type Sphere = (Vector, f64, Vector);

const LEAST_DISTANCE: f64 = 1e-6;
const FLOOR: f64 = -1.0;
const SKY: Vector = Vector(0.6, 0.8, 1.0);
const SPHERES: [Sphere; 3] = [
    (Vector(0.0, 0.0, 4.0), 1.0, Vector(0.9, 0.1, 0.1)),
    (Vector(-1.8, -0.4, 3.5), 0.6, Vector(0.1, 0.8, 0.2)),
    (Vector(1.6, -0.5, 3.0), 0.5, Vector(0.2, 0.3, 0.9)),
];

fn hit_sphere(ray: Ray, &(centre, radius, colour): &Sphere) -> Option<Hit> {
    let offset = centre - ray.from;
    let middle = offset.dot(ray.along);
    let inside = radius * radius - offset.dot(offset) + middle * middle;
    if inside < 0.0 {
        return None;
    }
    let distance = middle - inside.sqrt();
    (distance >= LEAST_DISTANCE).then(|| Hit {
        distance,
        normal: (ray.point_at(distance) - centre).unit(),
        colour,
        mirror: 0.3,
    })
}

fn hit_floor(ray: Ray) -> Option<Hit> {
    if ray.along.1 >= -0.001 {
        return None;
    }
    let distance = (FLOOR - ray.from.1) / ray.along.1;
    let Vector(x, _, z) = ray.point_at(distance);
    let is_light = (x.floor() as i64 + z.floor() as i64) % 2 == 0;
    let shade = if is_light { 0.9 } else { 0.3 };
    (distance >= LEAST_DISTANCE).then_some(Hit {
        distance,
        normal: Vector(0.0, 1.0, 0.0),
        colour: Vector(shade, shade, shade),
        mirror: 0.1,
    })
}

fn hit(ray: Ray) -> Option<Hit> {
    let mut nearest = hit_floor(ray);
    for next in SPHERES.iter().filter_map(|sphere| hit_sphere(ray, sphere)) {
        if nearest
            .as_ref()
            .is_none_or(|best| next.distance < best.distance)
        {
            nearest = Some(next);
        }
    }
    nearest
}

fn trace(bounces: u32, ray: Ray) -> Vector {
    let Some(found) = hit(ray) else {
        return SKY;
    };
    let sun = Vector(-1.0, 2.0, -1.5).unit();
    let from = ray.point_at(found.distance);
    let light = match hit(Ray { from, along: sun }) {
        Some(_) => 0.0,
        None => found.normal.dot(sun).max(0.0),
    };
    let own = found.colour.scale(0.2 + 0.8 * light);
    if bounces == 0 {
        return own;
    }
    let along = ray.along - found.normal.scale(2.0 * ray.along.dot(found.normal));
    own.scale(1.0 - found.mirror) + trace(bounces - 1, Ray { from, along }).scale(found.mirror)
}

pub fn run(width: i64) -> i64 {
    let height = width * 3 / 4;
    let across = |at: i64, size: i64| (at as f64 + 0.5 - size as f64 / 2.0) / width as f64 * 1.6;
    let level = |part: f64| (255.0 * part.clamp(0.0, 1.0)) as i64;
    let brightness = |i: i64| {
        let from = Vector(0.0, 0.0, 0.0);
        let along = Vector(across(i % width, width), -across(i / width, height), 1.0).unit();
        let Vector(red, green, blue) = trace(3, Ray { from, along });
        level(red) + level(green) + level(blue)
    };
    (0..width * height).into_par_iter().map(brightness).sum()
}
