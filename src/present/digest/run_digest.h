// What a page or a report needs of one run, gathered from its events in bounded memory.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>

#include "events/events.h"
#include "present/channels.h"
#include "present/digest/curve.h"
#include "present/digest/snapshot.h"
#include "runfile/run_labels.h"

namespace tensio {

struct RunDigest {
  // Past these limits the oldest entries go, and `trimmed` says so.
  static constexpr std::size_t kMostRows = 500;

  struct Burst {
    v1::Modulus modulus;
    std::vector<Vec2> tension;  // what was measured under its fit
    std::vector<Vec2> area;
    std::size_t settings_count = 0;
  };
  struct Remark {
    std::string text;
    std::uint64_t frames = 0;
    std::uint64_t first_frame = 0;
    std::uint64_t last_seen = 0;  // the count of `frames` in the run by then
  };
  struct Moment {
    enum class Kind { kMark, kNotice, kGap, kCamera, kSettings, kTable, kFile };
    [[nodiscard]] std::string kind_name() const {
      return std::array{
          "mark", "notice", "gap", "camera", "settings", "reading", "file"}[static_cast<int>(kind)];
    }

    std::optional<double> time_s;
    Kind kind;
    std::string text;
  };
  // The mean since the last change of settings or seek.
  struct Mean {
    std::uint64_t count = 0;
    double mean = 0;
    double squares = 0;  // about the mean
    double uncertainty = 0;

    void add(double value, double its_uncertainty);
  };
  struct Channel {
    ChannelName name;
    Curve curve;  // it stays empty until the first value
    Mean mean;
  };
  struct SettingsSpan {
    v1::Settings settings;
    std::optional<std::uint64_t> first_frame;
  };

  RunDigest();
  void add(const v1::Event& event);
  [[nodiscard]] bool has(SampleChannelIndex index) const { return !channels[index].curve.empty(); }
  // The run's sample, or failing that its name without folders.
  [[nodiscard]] std::string title() const;

  std::string name;
  RunLabels labels;
  std::string id;  // these two are of its first sample
  std::uint64_t first_sequence = 0;
  double sample_share = 1;  // of the frames that it was given

  bool from_table = false;

  std::uint64_t frames = 0;
  std::uint64_t measured = 0;
  std::uint64_t lost = 0;
  std::optional<v1::Sample> latest;
  std::optional<v1::Sample> last_measured;
  bool timed = false;             // otherwise the curves run over frame numbers
  std::array<double, 2> span{};   // of the samples
  std::vector<Channel> channels;  // those of the samples in their order, and then the sensors
  double means_from = 0;
  std::deque<v1::Sample> stills;
  std::map<std::string, Remark> remarks;  // warnings and reasons, by short name

  std::optional<v1::Modulus> running;
  std::optional<v1::Skin> skin;  // the latest, running or not
  std::deque<Burst> bursts;
  std::deque<v1::Event>
      findings;  // steps, models, linear ranges, kinetics, isotherms, compressions and skins
  std::deque<v1::Modulus> cycles;  // of large bursts
  // Results from before a setting changed that moves the numbers. Only the tables show them.
  struct Outdated {
    std::deque<Burst> bursts;
    std::deque<v1::Event> findings;
    std::uint64_t before_sequence = 0;
    std::string warning;
  };
  Outdated outdated;
  std::deque<Moment> moments;
  std::deque<SettingsSpan> settings;
  std::optional<v1::Thermal> thermal;
  std::optional<v1::Camera> camera;
  std::optional<v1::Sample> least_linear;
  std::map<std::string, Mean> by_method;  // tensions, where all methods run
  std::optional<v1::End> end;
  bool trimmed = false;

  std::vector<SharedSnapshot> pictures;
  std::string pictures_note;

  // Changes with all but the samples and the running estimate.
  std::uint64_t revision = 0;

 private:
  void add_sample(const v1::Sample& sample);
  void add_sensor(const v1::Sensor& reading);
  void add_burst(const v1::Modulus& modulus);
  void add_settings(const v1::Settings& changed, std::uint64_t sequence);
  void outdate(const std::string& warning);

  template <typename Row>
  void keep(std::deque<Row>& rows, Row row);

  bool means_are_stale_ = true;
  std::size_t settings_count_ = 0;
};

}  // namespace tensio
