// Films silhouettes as a back-lit camera does: exact pixel coverage, Gaussian blur, glare, uneven
// light, noise and rounding. It shares no formula with the edge fitter.
//
//   const GreyImage picture = photograph(stage_drop(drop, camera), camera, random);
#pragma once

#include <random>
#include <vector>

#include "model/image.h"
#include "model/lens.h"
#include "simulate/virtual_drop.h"

namespace tensio {

struct VirtualCamera {
  int width_px = 640;
  int height_px = 512;
  double px_per_mm = 100;
  Vec2 holder_px{320, 90};  // the middle of the needle's tip or the contact circle
  double tilt_deg = 0;      // clockwise
  Lens lens;

  // Levels are out of 255 at any depth.
  double blur_px = 1.2;
  double noise = 2;
  double background = 200;
  double body = 20;
  double glare = 0.9;      // of the lamp seen through the drop, as a share of the contrast
  double vignette = 0.15;  // light lost in the corners
  int bits = 8;            // 8 to 16

  double exposure = 1;  // a factor on all light; past 255 it is clipped
  double gamma = 1;     // level = light ^ (1 / gamma)
  double sharpen = 0;   // the amount of an unsharp mask of 1.5 px
};

// A closed outline in ideal coordinates. A negative opacity cuts a window in those before it.
struct Silhouette {
  std::vector<Vec2> corners;
  double opacity = 1;
};

struct Stage {
  std::vector<Silhouette> silhouettes;
  Vec2 glare_px;
  double glare_radius_px = 0;
};

// Maps from mm beside the drop's axis and mm from the holder toward the apex, to ideal coordinates.
Vec2 stage_point(Geometry geometry, const VirtualCamera& camera, double aside_mm, double out_mm);

// The drop on a needle of its own width if it hangs, and on a plate if it rests. `holder`, if
// given, is the other holder's half outline (aside, out), leading away from the contact circle.
Stage stage_drop(const VirtualDrop& drop, const VirtualCamera& camera,
                 std::vector<Vec2> holder_mm = {});

Silhouette disc(Vec2 centre_px, double radius_px, double opacity = 1);

inline constexpr double kUsualFill = 0.62;

// Sets scale and holder so that the drop fills about `share` of the picture.
VirtualCamera aimed_at(const VirtualDrop& drop, VirtualCamera camera, double share = kUsualFill);

GreyImage photograph(const Stage& stage, const VirtualCamera& camera, std::mt19937_64& random);

}  // namespace tensio
