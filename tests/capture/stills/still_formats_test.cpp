// Stills written by ImageMagick, read back level for level.
#include <gmock/gmock.h>

#include "capture/inputs.h"
#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "common/text.h"
#include "support/process.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Stills : public testing::Test {
 protected:
  std::string convert(const std::string& options, const std::string& name,
                      const std::string& prefix = "") const {
    Arguments command = {"convert", original_};
    for (const std::string_view word : split(options, ' ')) command.emplace_back(word);
    make(command + Arguments{prefix + scratch_ / name});
    return scratch_ / name;
  }

  // The largest difference from the original, in its levels.
  [[nodiscard]] double worst_difference(const std::string& path) const {
    const Still still = open_still_file(path)->next_page().value();
    const ImageView read = still.view();
    const ImageView truth = picture_.view();
    if (read.bounds != truth.bounds) return INFINITY;
    double worst = 0;
    for (int y = 0; y < truth.bounds.bottom; ++y) {
      for (int x = 0; x < truth.bounds.right; ++x) {
        worst =
            std::max(worst, std::abs(255.0 * read.level_at(read.address(x, y)) / read.white_level -
                                     *truth.address(x, y)));
      }
    }
    return worst;
  }

  Scratch scratch_;
  GreyImage picture_ =
      Shot(hanging_drop(), {.width_px = 203, .height_px = 161, .tilt_deg = 9, .noise = 0.5})
          .picture();
  std::string original_ = scratch_.write("original.png", picture_);
};

TEST_F(Stills, LosslessFormsGiveTheSameLevels) {
  const std::string palette = convert("-unique-colors", "palette.png");
  const std::vector<std::array<std::string, 3>> forms = {
      {"-interlace PNG", "a.png", "PNG24:"},
      {"-depth 8", "b.png", "PNG32:"},
      {"-depth 16", "c.png", "PNG64:"},
      {"-define png:color-type=3", "d.png"},
      {"-depth 16 -define png:bit-depth=16 -define png:color-type=4", "e.png"},
      {"-type TrueColor", "a.bmp", "BMP3:"},
      {"+dither -remap " + palette + " -type Palette -compress None", "b.BMP", "BMP3:"},
      {"-type TrueColorAlpha", "c.bmp"},
      {"-compress LZW", "a.tif"},
      {"-depth 16 -define tiff:endian=msb", "b.tif"},
      {"-type TrueColor -depth 16 -interlace Plane", "c.tiff"},
      {"-define tiff:tile-geometry=64x48 -compress Zip", "d.tif"},
      {"+dither -remap " + palette + " -type Palette", "e.tif"},
      {"-type TrueColorAlpha", "f.tif", "TIFF64:"},
      {"-depth 8", "misnamed.jpg", "PNG:"}};
  for (const auto& [options, name, prefix] : forms)
    EXPECT_LT(worst_difference(convert(options, name, prefix)), 0.01) << name;
}

TEST_F(Stills, SixteenBitsKeepTheirFullDepth) {
  for (const char* name : {"dim.tif", "dim.png"}) {
    const Still still =
        open_still_file(convert("-depth 16 -evaluate divide 257", name))->next_page().value();
    EXPECT_EQ(still.view().level_at(still.view().address(100, 80)),
              *picture_.view().address(100, 80));
  }
  EXPECT_EQ(
      open_still_file(convert("-depth 16 -evaluate divide 8 -evaluate min 4095", "clipped.tif"))
          ->next_page()
          ->view()
          .white_level,
      4095);
}

TEST_F(Stills, EveryOrientationTagIsTurnedUpright) {
  // What undoes each tag, by the EXIF standard.
  const std::array<std::pair<std::string, std::string>, 7> turns = {{{"-flop", "TopRight"},
                                                                     {"-rotate 180", "BottomRight"},
                                                                     {"-flip", "BottomLeft"},
                                                                     {"-transpose", "LeftTop"},
                                                                     {"-rotate 270", "RightTop"},
                                                                     {"-transverse", "RightBottom"},
                                                                     {"-rotate 90", "LeftBottom"}}};
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const auto& [turn, tag] = turns[i];
    EXPECT_LT(worst_difference(
                  convert(std::string(turn).append(" +repage -orient ").append(tag), "turned.tif")),
              0.01)
        << tag;
    std::string exif =
        "\xff\xe1\0\x22"
        "Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0?\0\0\0\0\0\0"s;
    exif[exif.find('?')] = static_cast<char>(i + 2);
    const std::string jpeg =
        read_file(convert(turn + " -quality 100 -type TrueColor", "turned.jpg")).insert(2, exif);
    EXPECT_LE(worst_difference(scratch_.write("tagged.jpg", jpeg)), 2) << tag;
  }
}

TEST_F(Stills, EveryPageOfATiffIsAFrameOfOneFilm) {
  const auto source =
      open_source(group_inputs({convert("-duplicate 2", "stack.tif")}).at(0), {.frames_per_s = 4});
  for (const double time_s : {0.0, 0.25, 0.5}) EXPECT_EQ(source->next().value().time_s, time_s);
  EXPECT_FALSE(source->next());
}

TEST_F(Stills, TruncatedFilesAreRefused) {
  for (const char* name : {"cut.png", "cut.jpg", "cut.bmp", "cut.tif"}) {
    const std::string whole = read_file(convert("-type TrueColor", name));
    for (const std::size_t size : {whole.size() / 2, whole.size() * 19 / 20}) {
      const std::string cut = scratch_.write(name, whole.substr(0, size));
      EXPECT_THAT([&] { open_still_file(cut)->next_page(); },
                  ThrowsMessage<UserError>(HasSubstr("truncated")))
          << name;
    }
  }
}

TEST_F(Stills, AnOversizedPictureIsRefusedBeforeItIsRead) {
  std::string bmp = read_file(convert("-type TrueColor", "huge.bmp", "BMP3:"));
  bmp.replace(18, 4, "\0\0\1\0"s);
  EXPECT_THAT([&] { open_still_file(scratch_.write("huge.bmp", bmp)); },
              ThrowsMessage<UserError>(HasSubstr("limit is 16384")));
}

}  // namespace
}  // namespace tensio::test
