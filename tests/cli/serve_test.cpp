// The live service as real processes, over loopback and ipc sockets.
#include <csignal>

#include <gmock/gmock.h>
#include <zmq_addon.hpp>

#include "support/process.h"

namespace tensio::test {
namespace {

const Arguments kAnyPort = {"--publish", "tcp://127.0.0.1:*"};
const Arguments kJsonLines = {"--format", "jsonl"};

class Service : public testing::Test {
 protected:
  Service() {
    make(kTensio + Arguments{"simulate", video_, "--width", "320", "--height", "300",
                             "--frequency-hz", "2", "--seconds", "2.5"});
  }

  // Without what only the bus adds.
  static std::vector<std::string> payloads(const Outcome& outcome, v1::Event::PayloadCase topic) {
    std::vector<std::string> texts;
    for (const v1::Event& event : outcome.events()) {
      if (event.payload_case() == topic) texts.push_back(payload_of(event)->DebugString());
    }
    return texts;
  }

  void expect_same_as_offline(const Outcome& live) const {
    const Outcome offline = tensio(Arguments{"analyze"} + input_ + kJsonLines);
    EXPECT_EQ(offline.samples().size(), 50);
    ASSERT_EQ(offline.final_moduli().size(), 1);
    EXPECT_NEAR(offline.final_moduli()[0].modulus_mn_per_m(), 40, 0.4);
    EXPECT_EQ(payloads(live, v1::Event::kSample), payloads(offline, v1::Event::kSample));
    EXPECT_EQ(payloads(live, v1::Event::kModulus), payloads(offline, v1::Event::kModulus));
  }

  Scratch scratch_;
  std::string video_ = scratch_ / "drop.mkv";
  Arguments input_ = {video_, "--delta-rho", "997", "--needle-mm", "1.27"};
};

TEST_F(Service, ServePublishesWhatAnalyzePrintsAndThenEnds) {
  Process server(kTensio + Arguments{"serve", "--speed", "0", "--wait-for", "1"} + input_ +
                 kAnyPort);
  const Outcome heard =
      tensio(Arguments{"subscribe", server.await_err("publishing on ")} + kJsonLines);
  EXPECT_EQ(server.wait().status, 0);
  EXPECT_EQ(heard.status, 0);
  expect_same_as_offline(heard);
  const std::vector<v1::Event> events = heard.events();
  for (std::size_t i = 0; i < events.size(); ++i) {
    EXPECT_EQ(events[i].sequence(), i + 1);
    EXPECT_EQ(events[i].run_id(), events[0].run_id());
  }
  EXPECT_EQ(events.back().end().frames(), 50);
}

TEST_F(Service, TrackerAndRheometerRunAloneAndStartInAnyOrder) {
  const std::string samples = "ipc://" + scratch_ / "samples";
  const std::string moduli = "ipc://" + scratch_ / "moduli";
  Process listener(kTensio + Arguments{"subscribe", samples, moduli} + kJsonLines);
  Process rheometer(kTensio + Arguments{"rheometer", samples, "--publish", moduli, "--delta-rho",
                                        "997", "--once"});
  rheometer.await_err("publishing on ");
  EXPECT_EQ(tensio(Arguments{"tracker", "--publish", samples, "--wait-for", "2"} + input_).status,
            0);
  EXPECT_EQ(rheometer.wait().status, 0);
  expect_same_as_offline(listener.wait());
}

TEST_F(Service, APlainSocketGetsTopicAndEventAndNoFrameBeforeItsTime) {
  Process server(kTensio + Arguments{"serve", "--speed", "4", "--wait-for", "1"} + input_ +
                 kAnyPort);
  zmq::context_t context;
  zmq::socket_t socket(context, zmq::socket_type::sub);
  socket.set(zmq::sockopt::subscribe, "sample");
  socket.set(zmq::sockopt::rcvtimeo, 60'000);
  const std::string endpoint = server.await_err("publishing on ");
  const auto start = std::chrono::steady_clock::now();
  socket.connect(endpoint);
  for (int frame = 0; frame < 50; ++frame) {
    std::vector<zmq::message_t> parts;
    ASSERT_EQ(zmq::recv_multipart(socket, std::back_inserter(parts)), 2);
    v1::Event event;
    ASSERT_TRUE(event.ParseFromString(parts[1].to_string()));
    EXPECT_EQ(parts[0].to_string(), "sample");
    EXPECT_EQ(event.sample().frame(), frame);
    // A lower bound only, which no load on the machine can break.
    EXPECT_GE(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
              event.sample().time_s() / 4);
  }
}

TEST_F(Service, ALiveSourceRunsUntilItIsToldToStop) {
  Process server(kTensio +
                 Arguments{"serve", "videotestsrc is-live=true pattern=black", "--wait-for", "1"} +
                 kAnyPort);
  Process listener(kTensio + Arguments{"subscribe", server.await_err("publishing on ")} +
                   kJsonLines);
  EXPECT_THAT(listener.await_out("\"frame\":3,"), testing::HasSubstr("blank picture"));
  server.signal(SIGTERM);
  EXPECT_TRUE(listener.wait().events().back().has_end());
  EXPECT_EQ(server.wait().status, 0);
}

TEST_F(Service, StopsWhileItStillWaitsForSubscribers) {
  Process server(kTensio + Arguments{"serve", "--wait-for", "1"} + input_ + kAnyPort);
  server.await_err("publishing on ");
  server.signal(SIGINT);
  EXPECT_THAT(server.wait().err, testing::HasSubstr("stopped before the first frame"));
}

TEST_F(Service, AnEndpointInUseOrMalformedIsRefused) {
  Process first(kTensio + Arguments{"serve", "--wait-for", "1"} + input_ + kAnyPort);
  const auto serve_on = [&](const std::string& endpoint) {
    return tensio(Arguments{"serve", "--publish", endpoint} + input_);
  };
  EXPECT_TRUE(is_refusal(serve_on(first.await_err("publishing on ")), 2, "the port is in use"));
  EXPECT_TRUE(is_refusal(serve_on("tcp://127.0.0.1:75750"), 2, "no port from 1 to 65535"));
  EXPECT_TRUE(is_refusal(serve_on("5750"), 2, "an endpoint looks like"));
  EXPECT_TRUE(is_refusal(serve_on("ipc://" + scratch_.write("notes", "mine")), 2, "in use"));
  EXPECT_EQ(read_file(scratch_ / "notes"), "mine");
}

}  // namespace
}  // namespace tensio::test
