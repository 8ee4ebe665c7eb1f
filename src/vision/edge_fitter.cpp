#include "vision/edge_fitter.h"

#include <cmath>

#include "common/statistics.h"
#include "vision/edge_kernel.h"

namespace tensio {

void fit_edges(const Scene& scene, const ScanLines& lines, std::vector<EdgePoint>& edges) {
  edges.resize(lines.size());
  fit_edges_in_pixels(scene.image, scene.style, lines, edges);
  if (scene.edge_bias->is_biased(scene.lens)) {
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const float outward_px =
          scene.style.polarity *
          static_cast<float>(scene.edge_bias->brightward_px(scene.lens, edges[i].position()));
      edges[i].x += outward_px / lines[i].cosine * static_cast<float>(lines[i].step_x);
      edges[i].y += outward_px / lines[i].cosine * static_cast<float>(lines[i].step_y);
    }
  }
  if (scene.lens.is_ideal()) return;
  for (EdgePoint& edge : edges) {
    const Vec2 ideal = scene.lens.to_ideal(edge.position());
    edge.x = static_cast<float>(ideal.x);
    edge.y = static_cast<float>(ideal.y);
  }
}

void learn_style(std::span<const EdgePoint> edges, EdgeStyle& style) {
  constexpr std::size_t kSample = 40;
  const auto typical = [&](float EdgePoint::*member) {
    return sampled_median<kSample>(edges.size(), [&](std::size_t i) {
      return edges[i].weight > 0 ? std::optional(edges[i].*member) : std::nullopt;
    });
  };
  const float contrast = typical(&EdgePoint::contrast);
  if (contrast <= 0) return;
  style.contrast = contrast;
  style.blur_px = typical(&EdgePoint::blur_px);
  // No picture is cleaner than the rounding of its levels.
  constexpr float kRoundingVariance = 1.0F / 12;
  constexpr float kFinestShareOfContrast = 1e-3F;
  style.noise = std::max(std::sqrt(std::max(typical(&EdgePoint::misfit), kRoundingVariance)),
                         kFinestShareOfContrast * contrast);
}

}  // namespace tensio
