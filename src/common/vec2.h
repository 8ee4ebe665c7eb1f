// A point or direction in a plane. Pictures have x to the right, y downward, and the centre of the
// first pixel at (0, 0).
#pragma once

#include <cmath>

namespace tensio {

struct Vec2 {
  double x = 0;
  double y = 0;
};

constexpr Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
constexpr Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
constexpr Vec2 operator-(Vec2 a) { return {-a.x, -a.y}; }
constexpr Vec2 operator*(double factor, Vec2 a) { return {factor * a.x, factor * a.y}; }
constexpr double dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
constexpr double cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }

// A quarter turn, clockwise on the screen.
constexpr Vec2 perpendicular(Vec2 a) { return {-a.y, a.x}; }

inline double length(Vec2 a) { return std::sqrt(dot(a, a)); }
inline Vec2 unit(Vec2 a) { return (1 / length(a)) * a; }

}  // namespace tensio
