// Both devices in one rack, each on a pseudo-terminal and a thread of its own.
#include <fcntl.h>

#include "common/descriptor.h"
#include "support/device_benches.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

template <typename Device>
class DeviceOnAPort {
 public:
  explicit DeviceOnAPort(std::unique_ptr<Device> device) : device_(std::move(device)) {
    unlockpt(port_.get());
    thread_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
  }

  [[nodiscard]] std::string path() const { return ptsname(port_.get()); }

  bool is(const std::function<bool(const Device&)>& condition) {
    const std::scoped_lock lock(mutex_);
    return condition(*device_);
  }

 private:
  void serve(const std::stop_token& stop) {
    const double start_s = steady_now_s();
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      std::string bytes(256, '\0');
      bytes.resize(std::max<ssize_t>(read(port_.get(), bytes.data(), bytes.size()), 0));
      const std::scoped_lock lock(mutex_);
      device_->advance_to(steady_now_s() - start_s);
      const std::string reply = bytes.empty() ? "" : device_->hear(bytes);
      EXPECT_EQ(write(port_.get(), reply.data(), reply.size()), std::ssize(reply));
    }
  }

  Descriptor port_{posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)};
  std::mutex mutex_;
  std::unique_ptr<Device> device_;
  std::jthread thread_;
};

TEST(RackThreads, AnyExceptionOnOneDevicesThreadStopsBoth) {
  const Scratch folder;
  setenv("STATE_DIRECTORY", (folder / "").c_str(), 1);
  DeviceOnAPort pump(emulated_pump("ne1000"));
  DeviceOnAPort bath(emulated_thermostat("huber"));
  const DoseSettings dose{.pump = pump.path(), .device = {.syringe_mm = kSyringeMm}};
  const HeatSettings heat{
      .device = {.device = bath.path()},
      .driver = &*std::ranges::find(kThermostatDrivers, "huber", &ThermostatDriver::name),
      .most_c = 60};
  std::atomic<bool> sink_throws = false;
  Rack rack;
  rack.join({dose, heat, real_clock(), true,
             [&](const v1::Event& event) {
               if (event.has_thermostat() && sink_throws.exchange(false)) throw std::bad_alloc();
             },
             [](const Diagnostic&) {}});
  rack.begin_run();
  v1::Status status;
  const auto film_until = [&](const std::function<bool()>& is_reached) {
    for (; !is_reached(); std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      v1::Sample sample;
      sample.set_time_s(steady_now_s());
      sample.set_arrival_unix_s(real_clock().unix_s());
      sample.set_volume_mm3(12);
      sample.set_area_mm2(25);
      rack.feed(sample);
      rack.describe(status = {});
    }
  };
  const auto is_running = [&] { return pump.is(&EmulatedPump::is_running); };
  const auto is_heating = [&] { return bath.is(&EmulatedThermostat::is_on); };

  film_until([&] { return status.has_dose() && status.thermostat().has_temperature_c(); });
  v1::Request request;
  request.mutable_heat()->set_celsius(37);
  rack.carry_out(request, steady_now_s());
  request.mutable_dose()->set_volume_ul(8);
  rack.carry_out(request, steady_now_s());
  film_until([&] { return is_running() && is_heating(); });

  sink_throws = true;
  film_until([&] { return !is_running() && !is_heating() && !status.dose().fault().empty(); });
  EXPECT_THAT(status.dose().fault(), testing::StartsWith("internal fault"));
  EXPECT_TRUE(rack.close());
}

}  // namespace
}  // namespace tensio::test
