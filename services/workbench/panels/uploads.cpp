#include "workbench/panels/uploads.h"

#include <fmt/format.h>

#include "common/errors.h"
#include "runfile/data_folder.h"
#include "runfile/run_reader.h"
#include "workbench/catalogue.h"

namespace tensio {
namespace {

using namespace std::string_view_literals;

// A run that is being recorded must not find the disk full.
constexpr std::uint64_t kReservedBytes = 1'000'000'000;

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view ending;
};

constexpr std::array<Signature, 19> kSignatures = {{
    {0, "\x89PNG\r\n", ".png"},
    {0, "\xff\xd8\xff", ".jpg"},
    {0, "BM", ".bmp"},
    {0, "II*\0"sv, ".tif"},
    {0, "MM\0*"sv, ".tif"},
    {0, "II+\0"sv, ".tif"},
    {0, "P5", ".pgm"},
    {0, "P6", ".ppm"},
    {8, "WEBP", ".webp"},
    {0, "GIF8", ".gif"},
    {8, "AVI ", ".avi"},
    {0, "\x1a\x45\xdf\xa3", ".mkv"},
    {4, "ftyp", ".mp4"},
    {4, "moov", ".mov"},
    {4, "mdat", ".mov"},
    {4, "wide", ".mov"},
    {0, "\x30\x26\xb2\x75", ".wmv"},
    {0, "\0\0\1\xba"sv, ".mpg"},
    {0, "SQLite format 3", kRunFileEnding},
}};

bool is_transport_stream(std::string_view start) {
  constexpr std::size_t kPacketBytes = 188;
  return start.size() > 2 * kPacketBytes && start[0] == 'G' && start[kPacketBytes] == 'G' &&
         start[2 * kPacketBytes] == 'G';
}

// Decoders know a playlist by the text at its start, whatever stands in front of that.
bool may_be_a_playlist(std::string_view start) {
  const std::string text = lower_case(start.substr(0, start.find('\0')));
  return std::ranges::any_of(
      std::array{"#extm3u", "<mpd", "<?xml", "ffconcat", "<smooth", "[playlist]", "://"},
      [&](const char* mark) { return text.find(mark) != std::string::npos; });
}

std::string_view ending_for(std::string_view start) {
  for (const Signature& kind : kSignatures) {
    if (!start.substr(std::min(kind.offset, start.size())).starts_with(kind.bytes)) continue;
    // Files that the still codecs read never reach a decoder, and may have any comment.
    const bool is_still = &kind < &kSignatures[9];
    return !is_still && may_be_a_playlist(start) ? "" : kind.ending;
  }
  return is_transport_stream(start) && !may_be_a_playlist(start) ? ".ts" : "";
}

}  // namespace

void Uploads::begin(const Piece& piece) {
  file_ = {};
  std::filesystem::remove(draft_);
  if (piece.whole_bytes > kLargestUploadBytes)
    throw UserError("an upload may have {} GB", kLargestUploadBytes / 1'000'000'000);
  if (piece.whole_bytes + kReservedBytes > std::filesystem::space(data_folder_).available)
    throw UserError("the data folder's disk has no room for this file and 1 GB more");
  ending_ = ending_for(piece.bytes);
  if (ending_.empty())
    throw UserError(
        "this is not a picture, a video or a run file; playlists, which name other files, are "
        "never read");
  name_ = piece.name;
  whole_bytes_ = piece.whole_bytes;
  taken_bytes_ = 0;
  file_.open(draft_, std::ios::binary);
}

std::filesystem::path Uploads::keep() {
  const bool is_a_run = ending_ == kRunFileEnding;
  if (is_a_run) {
    try {
      RunReader{draft_};
    } catch (const UserError&) {
      throw UserError("this is not a run file that can be read");
    }
  }
  const std::filesystem::path folder = is_a_run ? data_folder_ : data_folder_ / kUploadFolder;
  std::filesystem::create_directories(folder);
  std::string stem = plain_stem(std::filesystem::path(name_).stem().string());
  if (stem.empty()) stem = "upload";
  std::filesystem::path path = folder / (stem + ending_);
  for (int copy = 2; std::filesystem::exists(std::filesystem::symlink_status(path)); ++copy)
    path = folder / fmt::format("{}_{}{}", stem, copy, ending_);
  std::filesystem::rename(draft_, path);
  return path;
}

std::optional<std::filesystem::path> Uploads::take(const Piece& piece) {
  const std::scoped_lock lock(mutex_);
  if (piece.offset == 0) begin(piece);
  if (!file_.is_open() || piece.name != name_ || piece.offset != taken_bytes_ ||
      taken_bytes_ + piece.bytes.size() > whole_bytes_)
    throw UserError("the upload has broken off, or another has begun; drop the file again");
  file_.write(piece.bytes.data(), std::ssize(piece.bytes)).flush();
  taken_bytes_ += piece.bytes.size();
  if (!file_) throw UserError("the upload cannot be written; is the disk full?");
  if (taken_bytes_ < whole_bytes_) return std::nullopt;
  file_.close();
  return keep();
}

}  // namespace tensio
