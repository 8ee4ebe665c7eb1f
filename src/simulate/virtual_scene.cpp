#include "simulate/virtual_scene.h"

#include <algorithm>
#include <cmath>

namespace tensio {
namespace {

// Places are (aside, out) from the middle of the drop's base, in radii of that base.
class SceneBuilder {
 public:
  SceneBuilder(const VirtualDrop& drop, const VirtualCamera& camera, std::uint64_t seed)
      : drop_(drop),
        camera_(camera),
        random_(seed),
        base_mm_(drop.at_holder().x),
        far_(3.0 * std::max(camera.width_px, camera.height_px) / (camera.px_per_mm * base_mm_)) {
    const std::vector<ProfilePoint> profile = drop.profile(kSteps);
    for (const ProfilePoint& point : profile) {
      half_.push_back({point.x / base_mm_, (profile.back().z - point.z) / base_mm_});
      widest_ = std::max(widest_, half_.back().x);
    }
    stage_ = stage_drop(drop, camera);
  }

  Stage build(SceneKind kind) && {
    const double height = half_.front().y;
    const double pixel = 1 / (camera_.px_per_mm * base_mm_);
    switch (kind) {
      case SceneKind::kPlain:
        break;
      case SceneKind::kCuvette:
        for (const double side : {-1, 1}) {
          const double wall = side * between(1.3, 1.5) * widest_;
          add_box({wall, -far_}, {wall + side * between(10, 40) * pixel, far_}, between(0.4, 1));
        }
        add_box({-far_, height + between(15, 40) * pixel}, {far_, far_}, between(0.4, 1));
        break;
      case SceneKind::kGlassTube:
        add_bore(0, 1, -far_, -between(4, 10) * pixel);
        break;
      case SceneKind::kMirror:
        lift_off_the_plate();
        add_drop(-1, between(0.5, 0.95));
        break;
      case SceneKind::kShortMirror:
        lift_off_the_plate();
        add_drop(-1, 1);
        add_box({-far_, -far_}, {far_, -between(4.5, 12) * pixel}, 1);
        break;
      case SceneKind::kHorizon:
        lift_off_the_plate();
        add_drop(-1, 0.9);
        add_box({-far_, -far_}, {far_, between(0.1, 0.3) * height}, between(0.25, 0.55));
        break;
      case SceneKind::kRoughPlate:
        for (int lump = 0; lump < 40; ++lump) {
          const double radius_px = between(2, 6);
          const double aside = (lump % 2 == 0 ? 1 : -1) * (1 + between(10, 300) * pixel);
          stage_.silhouettes.push_back(disc(place({aside, -0.5 * radius_px * pixel}), radius_px));
        }
        break;
      case SceneKind::kBrightPlate:
        lift_off_the_plate();
        add_box({-far_, -far_}, {far_, 0}, between(0.1, 0.3));
        break;
      case SceneKind::kSlab:
        cut_under_a_bow(between(20, 50) * pixel, between(2, 8) * pixel / square(300 * pixel));
        break;
      case SceneKind::kPedestal:
        stage_ = stage_drop(drop_, camera_, {{0.4 * base_mm_, -between(0.5, 0.9) * base_mm_}});
        break;
      case SceneKind::kWindow:
        put_in_a_window(between(1.8, 3) * std::max(widest_, height));
        break;
      case SceneKind::kNeedleIn: {
        const double aside = between(-0.3, 0.3);
        add_box({aside - kDosingNeedleShare, 0.5 * height}, {aside + kDosingNeedleShare, far_}, 1);
        break;
      }
      case SceneKind::kGlassNeedle: {
        const double aside = between(-0.6, 0.6);
        const double tip = height + between(10, 25) * pixel;
        add_box({aside - kDosingNeedleShare, tip}, {aside + kDosingNeedleShare, far_}, 1);
        add_bore(aside, kDosingNeedleShare, tip + 3 * pixel, far_);
        break;
      }
      case SceneKind::kFrontLit:
        light_from_the_front(between(0.25, 0.5) * height);
        break;
    }
    return std::move(stage_);
  }

 private:
  static constexpr int kSteps = 1024;

  double between(double least, double most) {
    return std::uniform_real_distribution(least, most)(random_);
  }
  [[nodiscard]] Vec2 place(Vec2 at) const {
    return stage_point(drop_.geometry, camera_, base_mm_ * at.x, base_mm_ * at.y);
  }

  void add(std::vector<Vec2> corners, double opacity) {
    for (Vec2& corner : corners) corner = place(corner);
    stage_.silhouettes.push_back({std::move(corners), opacity});
  }

  void add_box(Vec2 from, Vec2 to, double opacity) {
    add({from, {to.x, from.y}, to, {from.x, to.y}}, opacity);
  }

  // Upright for a `way` of 1, and its image for -1. Only the part below `top` is drawn.
  void add_drop(double way, double opacity, double top = INFINITY) {
    std::vector<Vec2> corners;
    for (int i = -kSteps; i <= kSteps; ++i) {
      const Vec2 point = half_[std::abs(i)];
      corners.push_back({std::copysign(point.x, i), way * std::min(point.y, top)});
    }
    add(std::move(corners), opacity);
  }

  void lift_off_the_plate() {
    stage_.silhouettes.clear();
    add_drop(1, 1);
  }

  // Glass passes the light between the rim of each wall and the rim of the bore.
  void add_bore(double aside, double radius, double from, double to) {
    for (const auto& [left, right] : {std::pair{-0.7, -0.4}, {-0.2, 0.2}, {0.4, 0.7}})
      add_box({aside + left * radius, from}, {aside + right * radius, to}, -0.85);
  }

  void cut_under_a_bow(double thickness, double bow) {
    std::vector<Vec2> corners = {{far_, -far_}, {-far_, -far_}};
    for (int i = -200; i <= 200; ++i) {
      const double aside = far_ * i / 600;
      corners.push_back({aside, -thickness + std::min(bow * square(aside), 0.8 * thickness)});
    }
    add(std::move(corners), -1);
  }

  void put_in_a_window(double radius) {
    const Silhouette drop_and_plate = stage_.silhouettes.front();
    add_box({-far_, -far_}, {far_, far_}, 1);
    stage_.silhouettes.push_back(
        disc(place({between(-0.2, 0.2) * radius, 0}), radius * base_mm_ * camera_.px_per_mm, -1));
    stage_.silhouettes.push_back(drop_and_plate);
  }

  // A lens turns the view over: its upper part shows the plate, and its lower part the sky.
  void light_from_the_front(double horizon) {
    stage_ = {};
    add_drop(1, between(0.35, 0.5));
    add_box({-far_, -far_}, {far_, horizon}, between(0.45, 0.6));
    add_drop(1, -between(0.3, 0.45), horizon);
    for (int glint = 0; glint < 4; ++glint)
      stage_.silhouettes.push_back(disc(
          place({between(-0.5, 0.5), between(0.3, 0.7) * half_.front().y}), between(3, 9), -1));
  }

  const VirtualDrop& drop_;
  const VirtualCamera& camera_;
  std::mt19937_64 random_;
  double base_mm_;
  double far_;
  double widest_ = 0;
  std::vector<Vec2> half_;  // from the apex
  Stage stage_;
};

}  // namespace

Stage stage_scene(SceneKind kind, const VirtualDrop& drop, const VirtualCamera& camera,
                  std::uint64_t seed) {
  return kind == SceneKind::kPlain ? stage_drop(drop, camera)
                                   : SceneBuilder(drop, camera, seed).build(kind);
}

}  // namespace tensio
