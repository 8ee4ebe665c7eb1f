// Where measured points lie against a profile that is known at its nodes.
#pragma once

#include <span>

#include "model/skin_outline.h"
#include "shape/young_laplace.h"

namespace tensio {

struct NearestPoint {
  double outside = 0;  // how far the point is, along the normal
  Vec2 outward;        // in the profile's x and z
  std::size_t node = 0;
  double share = 0;  // of the way to the next node
};

using NearestPoints = std::array<NearestPoint, kOutlinePlaces>;
using Misses = std::array<double, kOutlinePlaces>;

// A point's y counts from the holder, which is `height` from the apex. All is 0 for one not seen.
NearestPoints feet_on(std::span<const ProfilePoint> profile, double height, const Outline& outline);

// Between the nodes the profile follows a cubic through their tangents.
ProfilePoint profile_between(const ProfilePoint& from, const ProfilePoint& to, double share);

}  // namespace tensio
