// What stands around a drop on real benches, and gets taken for it or for its holder.
//
//   const GreyImage picture = photograph(stage_scene(SceneKind::kWindow, drop, camera, seed),
//   camera, random);
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "simulate/virtual_camera.h"

namespace tensio {

enum class SceneKind {
  kPlain,
  kCuvette,  // walls and a floor

  // These scenes are for a hanging drop.
  kGlassTube,

  // These scenes are for a resting drop.
  kMirror,       // its whole image, a little fainter
  kShortMirror,  // the plate's near edge cuts the image off
  kHorizon,      // seen from above, the plate goes on behind the drop
  kRoughPlate,
  kBrightPlate,
  kSlab,  // a thick plate whose lower edge is long and a little bowed
  kPedestal,
  kWindow,       // of a furnace, dark all round
  kNeedleIn,     // off centre
  kGlassNeedle,  // over it
  kFrontLit,     // its contrast turns over at the horizon
};

inline constexpr std::array<std::string_view, 14> kSceneNames = {
    "plain",   "cuvette",     "glass-tube",   "mirror",   "short-mirror",
    "horizon", "rough-plate", "bright-plate", "slab",     "pedestal",
    "window",  "needle-in",   "glass-needle", "front-lit"};

constexpr bool suits(SceneKind kind, Geometry geometry) {
  return kind <= SceneKind::kCuvette || (kind == SceneKind::kGlassTube) == hangs(geometry);
}

// The needle over or in a resting drop, as a share of the width of its base.
inline constexpr double kDosingNeedleShare = 0.25;

// Sizes and places vary with the seed, and go with the drop's base, so they stay put in a film.
Stage stage_scene(SceneKind kind, const VirtualDrop& drop, const VirtualCamera& camera,
                  std::uint64_t seed);

}  // namespace tensio
