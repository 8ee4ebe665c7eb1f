// Each stage of measuring a frame, and the whole, beside two baselines from the same run.
#include <functional>
#include <map>
#include <utility>

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "benchmarks/frame_pool.h"
#include "measure/appraisal.h"
#include "measure/drop_tracker.h"
#include "scene/interpretation.h"

namespace tensio {
namespace {

using benchmark::DoNotOptimize;
using benchmark::State;

void copy(State& state, FramePool& pool) {
  GreyImage target(pool.next());
  for ([[maybe_unused]] auto _ : state) {
    const ImageView frame = pool.next();
    std::memcpy(target.row(0), frame.origin, frame.row_stride_bytes * frame.bounds.bottom);
    benchmark::ClobberMemory();
  }
}

void blur_and_canny(State& state, FramePool& pool) {
  cv::Mat blurred;
  cv::Mat edges;
  for ([[maybe_unused]] auto _ : state) {
    const ImageView frame = pool.next();
    const cv::Mat pixels(frame.bounds.bottom, frame.bounds.right,
                         frame.bytes_per_level == 1 ? CV_8U : CV_16U,
                         const_cast<std::uint8_t*>(frame.origin));
    cv::GaussianBlur(pixels, blurred, {5, 5}, 0);
    if (frame.bytes_per_level == 2)
      blurred.convertTo(edges, CV_8U, 1.0 / 257);  // Canny takes 8 bits only
    cv::Canny(frame.bytes_per_level == 2 ? edges.clone() : blurred, edges, 80, 160);
  }
}

void tracked(State& state, FramePool& pool) {
  DropTracker tracker(pool.settings());
  for (int frame = 0; frame < 8; ++frame) tracker.measure(pool.next());
  for ([[maybe_unused]] auto _ : state) {
    if (!tracker.measure(pool.next()).tension_mn_per_m || !tracker.followed())
      state.SkipWithError("the drop was lost");
  }
}

void cold_start(State& state, FramePool& pool) {
  for ([[maybe_unused]] auto _ : state) {
    if (!DropTracker(pool.settings()).measure(pool.next()).tension_mn_per_m)
      state.SkipWithError("the drop was not found");
  }
}

// Times one stage on a drop that has been fitted. Every fourth frame of the pool shows that drop.
auto stage(const std::function<void(const DropFit&, const Scene&, OutlineMeter&)>& work) {
  return [work](State& state, FramePool& pool) {
    DropTracker tracker(pool.settings());
    tracker.measure(pool.next());
    const DropFit drop = tracker.last_fit().value();
    Scene scene = drop.scene;
    OutlineMeter meter = drop.meter;
    for ([[maybe_unused]] auto _ : state) {
      for (int skipped = 0; skipped < 4; ++skipped) scene.image = pool.next();
      work(drop, scene, meter);
    }
    state.counters["edge_points"] = drop.fit.inliers;
  };
}

const std::vector<std::pair<std::string, std::function<void(State&, FramePool&)>>>& cases() {
  static HolderSurvey survey;
  static const std::vector<std::pair<std::string, std::function<void(State&, FramePool&)>>> all = {
      {"copy", copy},
      {"canny", blur_and_canny},
      {"tracked", tracked},
      {"cold", cold_start},
      {"locate", stage([](const DropFit& drop, const Scene& scene, OutlineMeter& meter) {
         DoNotOptimize(meter.locate(scene, drop.outline, drop.free_arc, 15, true));
       })},
      {"edges", stage([](const DropFit& drop, const Scene& scene, OutlineMeter& meter) {
         meter.scan(scene, drop.outline, drop.free_arc, drop.holder.keep_out());
       })},
      {"fit", stage([](const DropFit& drop, const Scene&, OutlineMeter& meter) {
         DropPose start = drop.outline.pose();
         start.apex_px.y += 0.05;
         DoNotOptimize(meter.fit(start, true));
       })},
      {"holder", stage([](const DropFit& drop, const Scene& scene, OutlineMeter&) {
         DoNotOptimize(survey.look_again({scene, drop.outline, drop.free_arc, drop.fit.residual_px},
                                         drop.holder));
       })},
      {"appraise", stage([](const DropFit& drop, const Scene&, OutlineMeter&) {
         DoNotOptimize(appraise(drop, {.delta_rho_kg_per_m3 = 997, .needle_mm = 1}));
       })},
      {"search", stage([](const DropFit&, const Scene& scene, OutlineMeter&) {
         DoNotOptimize(read_scene(
             EdgeMap(scene.image, scene.lens, coarsest_cell_px(scene.image.bounds)), {}));
       })},
  };
  return all;
}

// Ends with the times side by side, and the ratios that matter.
class RatioReporter : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const std::string name = run.run_name.function_name;
      const std::string picture = name.substr(name.find('/') + 1);
      if (!times_us_.contains(picture)) pictures_.push_back(picture);
      double& least_us =
          times_us_[picture].try_emplace(name.substr(0, name.find('/')), INFINITY).first->second;
      least_us = std::min(least_us, run.GetAdjustedCPUTime());
      failed_ |= run.error_occurred;
    }
  }

  void Finalize() override {
    fmt::print("\nCPU time in microseconds\n{:<14}", "");
    for (const auto& [name, work] : cases()) fmt::print("{:>9}", name);
    fmt::print("  tracked/canny  tracked/copy  cold/canny\n");
    for (const std::string& picture : pictures_) {
      const auto time_us = [&](const std::string& name) {
        return times_us_[picture].try_emplace(name, NAN).first->second;
      };
      fmt::print("{:<14}", picture);
      for (const auto& [name, work] : cases()) fmt::print("{:9.0f}", time_us(name));
      fmt::print("{:15.3f}{:14.2f}{:12.2f}\n", time_us("tracked") / time_us("canny"),
                 time_us("tracked") / time_us("copy"), time_us("cold") / time_us("canny"));
    }
  }

  [[nodiscard]] bool failed() const { return failed_; }

 private:
  std::vector<std::string> pictures_;
  std::map<std::string, std::map<std::string, double>> times_us_;
  bool failed_ = false;
};

}  // namespace
}  // namespace tensio

int main(int argc, char** argv) {
  using namespace tensio;
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  cv::setNumThreads(1);
  for (const std::array<int, 2> size :
       {std::array{640, 480}, {1280, 1024}, {2560, 2048}, {5120, 4096}}) {
    for (const int bits : {8, 16}) {
      for (const auto& named : cases()) {
        benchmark::RegisterBenchmark(
            fmt::format("{}/{}x{}/{}", named.first, size[0], size[1], bits).c_str(),
            [=](State& state) { named.second(state, FramePool::of(size[0], size[1], bits)); })
            ->Unit(benchmark::kMicrosecond);
      }
    }
  }
  RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  return reporter.failed() ? 1 : 0;
}
