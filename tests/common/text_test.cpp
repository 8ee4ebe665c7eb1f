#include "common/text.h"

#include <gmock/gmock.h>

#include "common/errors.h"
#include "common/least_squares.h"
#include "common/text_file.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Text, SortsNumbersInNamesByValue) {
  std::vector<std::string> names = {
      "img10.png", "IMG9.png", "img2.png", "img002b.png", "a100000000000000000000001", "a99"};
  std::ranges::sort(names, naturally_before);
  EXPECT_THAT(names, testing::ElementsAre("a99", "a100000000000000000000001", "img2.png",
                                          "img002b.png", "IMG9.png", "img10.png"));
}

TEST(Text, ReadsOnlyWholeFiniteNumbers) {
  EXPECT_EQ(to_number(" +1.5e2 "), 150);
  for (const char* text : {"", "1.5x", "nan", "inf", "1,5", "1e999", "+-1"})
    EXPECT_FALSE(to_number(text)) << text;
  EXPECT_THAT([] { parse_number("0,7", 0, 1); },
              ThrowsMessage<UserError>(HasSubstr("decimal point")));
}

TEST(TextFile, ReadsEveryEncodingAndLineEnding) {
  const Scratch scratch;
  for (const std::string& bytes : {"a\xc2\xb2\nb"s,
                                   "\xef\xbb\xbf"
                                   "a\xc2\xb2\r\nb\r\n"s,
                                   "a\xb2\rb\r"s,
                                   "\xff\xfe"
                                   "a\0\xb2\0\r\0\n\0b\0"s,
                                   "\xfe\xff\0a\0\xb2\0\n\0b"s, "a\0\xb2\0\n\0b\0"s}) {
    EXPECT_EQ(read_text_file(scratch.write("text", bytes), 100), "a\xc2\xb2\nb\n")
        << testing::PrintToString(bytes);
  }
}

TEST(TextFile, JoinsLineEndingsAndCharactersThatStraddleItsBuffer) {
  const Scratch scratch;
  for (std::size_t length = 65532; length < 65538; ++length) {
    const std::string line = std::string(length, 'x') + "\xc2\xb2";
    EXPECT_EQ(read_text_file(scratch.write("text", line + "\r\nend"), 1 << 20), line + "\nend\n");
  }
}

TEST(TextFile, RefusesBinaryAndOversizedFiles) {
  const Scratch scratch;
  EXPECT_THAT([&] { read_text_file(scratch.write("a", "abcdef\0\1\2"s), 100); },
              ThrowsMessage<UserError>(HasSubstr("not a text file")));
  EXPECT_THAT([&] { read_text_file(scratch.write("b", std::string(3 << 20, 'x')), 1 << 30); },
              ThrowsMessage<UserError>(HasSubstr("limit")));
}

TEST(LeastSquares, GivesTheTextbookLineAndItsVariances) {
  const auto fit = least_squares({{0, 1e-3}, {0, 1e-3}}, [](const auto& line, auto& residuals) {
    for (const auto& [x, y] : {std::pair{-1, 1}, {0, 2}, {1, 6}})
      residuals.push_back(line[0] + line[1] * x - y);
  });
  ASSERT_TRUE(fit.converged());
  EXPECT_THAT(fit.values, testing::Pointwise(testing::DoubleNear(1e-5), {3.0, 2.5}));
  EXPECT_THAT(fit.variances, testing::Pointwise(testing::DoubleNear(1e-8), {1.0 / 3, 0.5}));
}

TEST(LeastSquares, SaysWhyItHasNoAnswer) {
  // This valley's floor lies at infinity, and each step goes only a little way down it.
  const auto endless = [](const auto& values, auto& residuals) {
    residuals = {1e3 * (values[1] - std::sin(5 * values[0])), 1e3 / values[0]};
  };
  EXPECT_EQ(least_squares({{1, 1e-6}, {0, 1e-6}}, endless).status, FitStatus::kOutOfIterations);

  const auto blind = [](const auto& values, auto& residuals) {
    residuals = {values[0], values[0] - 1};
  };
  EXPECT_EQ(least_squares({{1, 1e-3}, {0, 1e-3}}, blind).status, FitStatus::kUndetermined);
}

TEST(Text, PasswordsAreHidden) {
  EXPECT_EQ(without_passwords("rtsp://lab:p@ss/w:rd@cam:554/a"), "rtsp://lab:***@cam:554/a");
  EXPECT_EQ(without_passwords("rtsp://cam:554/a"), "rtsp://cam:554/a");
  EXPECT_EQ(without_passwords("rtspsrc user-pw=\"a b\" ! queue"), "rtspsrc user-pw=*** ! queue");
}

}  // namespace
}  // namespace tensio::test
