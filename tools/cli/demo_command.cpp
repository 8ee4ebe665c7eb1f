// `demo` runs the service and its page on a virtual drop.
#include <unistd.h>

#include <thread>

#include <fmt/core.h>

#include "bus/endpoints.h"
#include "cli/analysis.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "monitor/monitor.h"
#include "simulate/virtual_film.h"
#include "station/station.h"
#include "store/rounding.h"
#include "tracker/settings_message.h"

namespace tensio {
namespace {

constexpr double kFramesPerS = 20;
constexpr double kUnattendedS = 12;
constexpr int kUsualPort = 8080;

class FilmSource : public FrameSource {
 public:
  FilmSource(const FilmSettings& settings, double seconds) : film_(settings), seconds_(seconds) {}

  std::optional<Frame> next() override {
    const double time_s = static_cast<double>(frames_) / kFramesPerS;
    if (stop_requested() || time_s >= seconds_) return std::nullopt;
    picture_ = film_.frame_at(time_s);
    std::this_thread::sleep_for(std::chrono::duration<double>(start_s_ + time_s - steady_now_s()));
    return Frame{
        .image = picture_.view(), .index = frames_++, .time_s = time_s, .source = "a virtual drop"};
  }
  [[nodiscard]] std::optional<double> progress() const override { return std::nullopt; }
  [[nodiscard]] bool is_live() const override { return true; }

 private:
  VirtualFilm film_;
  double seconds_;
  double start_s_ = steady_now_s();
  std::uint64_t frames_ = 0;
  GreyImage picture_;
};

void print_beside(const FilmSettings& truth, const v1::Modulus& got) {
  const auto row = [](std::string_view name, double value, const std::string& measured) {
    fmt::print("{:<20}{:>9.3f}   {}\n", name, value, measured);
  };
  fmt::print("\n{:<20}{:>9}   measured\n", "", "true");
  row("tension, mN/m", truth.tension_mn_per_m, fmt::format("{:.3f}", got.mean_tension_mn_per_m()));
  row("frequency, Hz", truth.frequency_hz, with_error(got.frequency_hz(), got.frequency_sd_hz()));
  row("modulus |E|, mN/m", truth.modulus_mn_per_m,
      with_error(got.modulus_mn_per_m(), got.modulus_sd_mn_per_m()));
  row("phase, degrees", truth.phase_deg, with_error(got.phase_deg(), got.phase_sd_deg()));
}

ExitStatus demo() {
  const FilmSettings truth;
  const bool attended = isatty(STDIN_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
  const Input input{.kind = Input::Kind::kVirtual, .name = "a virtual drop", .open_virtual = [&] {
                      return std::make_unique<FilmSource>(truth,
                                                          attended ? INFINITY : kUnattendedS);
                    }};
  v1::Settings given;
  (*given.mutable_values())["delta_rho"] = fmt::format("{}", truth.delta_rho_kg_per_m3);
  (*given.mutable_values())["needle_mm"] = fmt::format("{}", truth.holder_mm);
  Preview preview;
  // Not the usual endpoint, where a client that waits for a real drop would take this for one.
  Station station(input, {.tracker = settings_of(given),
                          .publisher = {.endpoint = "tcp://127.0.0.1:*"},
                          .preview = &preview});
  const std::string& endpoint = station.publisher().inner_endpoint();
  std::optional<Monitor> monitor;
  try {
    monitor.emplace(HttpSettings{"127.0.0.1", kUsualPort}, endpoint, preview);
  } catch (const UserError&) {
    monitor.emplace(HttpSettings{"127.0.0.1", 0}, endpoint, preview);
  }
  fmt::print("Watch a virtual drop on {} {}\n", monitor->address(),
             attended ? "(Ctrl-C ends it)" : fmt::format("for {:g} s", kUnattendedS));
  std::fflush(stdout);
  v1::Modulus got;
  std::jthread listener([&](const std::stop_token& stop) {
    Subscriber subscriber({endpoint});
    for (v1::Event event;
         !event.has_end() && (subscriber.receive(event, 0.1) || !stop.stop_requested());) {
      if (event.has_modulus()) got = event.modulus();
    }
  });
  const ExitStatus status = report(input, station.run());
  listener = {};
  if (got.has_phase_deg()) print_beside(truth, got);
  return status;
}

}  // namespace

Command demo_command() {
  return {"demo",
          "Measure a virtual drop live, with the page in your browser",
          {},
          {},
          [](const Words&) { return demo(); }};
}

}  // namespace tensio
