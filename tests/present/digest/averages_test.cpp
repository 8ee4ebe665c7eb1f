#include <random>

#include <gtest/gtest.h>

#include "present/digest/averages.h"
#include "present/digest/stored_run.h"
#include "runfile/run_writer.h"
#include "support/scratch.h"

namespace tensio {
namespace {

v1::Event burst_of(double start_s, double frequency_hz, double strain, double modulus) {
  v1::Event event;
  v1::Modulus& burst = *event.mutable_modulus();
  burst.set_start_s(start_s);
  burst.set_end_s(start_s + 5 / frequency_hz);
  burst.set_frequency_hz(frequency_hz);
  burst.set_strain_amplitude(strain);
  burst.set_modulus_mn_per_m(modulus);
  return event;
}

v1::Event sample_at(double time_s) {
  v1::Event event;
  event.mutable_sample()->set_time_s(time_s);
  event.mutable_sample()->set_tension_mn_per_m(45 + std::sin(2 * M_PI * time_s));
  return event;
}

v1::Event needle_of(const std::string& diameter_mm) {
  v1::Event event;
  (*event.mutable_settings()->mutable_values())["needle_mm"] = diameter_mm;
  return event;
}

TEST(Average, KeepsWhatRepeatsShare) {
  Average average;
  for (const double value : {9, 10, 11}) average.add(value, 0.3, 0.5);
  EXPECT_DOUBLE_EQ(average.mean(), 10);
  EXPECT_DOUBLE_EQ(*average.scatter(), 1);
  EXPECT_NEAR(average.uncertainty(), std::sqrt(1 / 3.0 + 0.4 * 0.4), 1e-12);
}

TEST(Average, ItsUncertaintyIsTheSizeOfItsErrors) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  constexpr int kTrials = 2000;
  double squares = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const double shared = 0.4 * normal(random);
    Average average;
    for (int repeat = 0; repeat < 5; ++repeat) average.add(shared + 0.8 * normal(random), 0.3, 0.5);
    squares += std::pow(average.mean() / average.uncertainty(), 2);
  }
  EXPECT_NEAR(std::sqrt(squares / kTrials), 1, 0.12);
}

TEST(Groups, JoinOnlyWhatIsTheSameAndIsCurrent) {
  std::deque<RunDigest> runs(3);
  runs[0].labels = runs[1].labels = {.sample = "A", .concentration = 2};
  runs[2].labels = {.sample = "A", .concentration = 1};
  for (const v1::Event& event :
       {needle_of("1.65"), sample_at(0), burst_of(0, 1, 0.05, 67), needle_of("1.27"),
        burst_of(10, 1, 0.05, 40), burst_of(20, 1, 0.1, 30), burst_of(30, 0.5, 0.05, 20)})
    runs[0].add(event);
  runs[1].add(burst_of(0, 1.01, 0.051, 42));
  const std::vector<Group> groups = groups_of(runs);
  ASSERT_EQ(groups.size(), 2);
  EXPECT_EQ(groups[0].title, "A, 1 mmol/L");
  std::vector<double> means(groups[1].moduli.size());
  std::ranges::transform(groups[1].moduli, means.begin(),
                         [](const MeanModulus& mean) { return mean.modulus.mean(); });
  EXPECT_EQ(means, (std::vector<double>{20, 30, 41}));
  EXPECT_TRUE(runs[0].outdated.warning.starts_with("older settings"));
}

TEST(StoredRun, CountsFromItsOwnStartAndIsSkimmedWithoutABeat) {
  const test::Scratch folder;
  std::vector<v1::Event> events(20'000);
  for (std::size_t i = 0; i < events.size(); ++i)
    events[i] = sample_at(500.25 + static_cast<double>(i) / 20);
  events.push_back(burst_of(510.25, 1, 0.05, 40));
  RunWriter(folder / "late.tensio").commit(events, {});
  // One in twenty, at even steps, would always be the peak.
  const RunDigest run = digest_of(folder / "late.tensio", 1000);
  EXPECT_NEAR(static_cast<double>(run.frames), 1000, 10);
  EXPECT_NEAR(run.channels[kTensionChannel].mean.mean, 45, 0.02);
  EXPECT_LT(run.span[0], 2);
  EXPECT_EQ(run.bursts.at(0).modulus.start_s(), 10);
}

}  // namespace
}  // namespace tensio
