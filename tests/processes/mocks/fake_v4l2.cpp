// Preloaded, it answers for /dev/zero as the driver of a USB camera would. In the folder
// $FAKE_V4L2, it shows the files `GREY` and `MJPG`, writes what it is set to into `log`, and fails
// once `unplugged` exists. It never delivers its tenth frame. While `cut` exists, the first and
// every fifth frame end in their header; while `stubborn` does, autofocus stays on.
#include <dlfcn.h>
#include <linux/videodev2.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <cstdarg>
#include <cstring>
#include <deque>
#include <fstream>
#include <map>
#include <mutex>
#include <string>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned kWidth = 320;
constexpr unsigned kHeight = 300;
constexpr unsigned kBytes = 1 << 17;
constexpr std::array<unsigned, 2> kFormats = {V4L2_PIX_FMT_GREY, V4L2_PIX_FMT_MJPEG};

std::mutex mutex;
unsigned format = kFormats[0];
unsigned rate = 25;
unsigned sequence = 0;
Clock::time_point start;
std::array<void*, VIDEO_MAX_FRAME> memory;
std::deque<unsigned> queued;

struct Control {
  const char* name;
  int least;
  int most;
  int value;
};

const std::map<unsigned, Control> kFreshControls = {
    {V4L2_CID_EXPOSURE_AUTO, {"auto", 0, 3, 3}},
    {V4L2_CID_EXPOSURE_ABSOLUTE, {"exposure", 1, 5000, 250}},
    {V4L2_CID_FOCUS_AUTO, {"autofocus", 0, 1, 1}},
    {V4L2_CID_FOCUS_ABSOLUTE, {"focus", 0, 250, 0}},
    {V4L2_CID_AUTOGAIN, {"autogain", 0, 1, 1}},
    {V4L2_CID_GAIN, {"gain", 0, 255, 64}},
    {V4L2_CID_AUTO_WHITE_BALANCE, {"white", 0, 1, 1}},
    {V4L2_CID_SHARPNESS, {"sharpness", 0, 255, 128}}};
std::map<unsigned, Control> controls = kFreshControls;

std::string path(const std::string& name) { return std::getenv("FAKE_V4L2") + ("/" + name); }
std::string format_name() { return {reinterpret_cast<const char*>(&format), 4}; }
void note(const std::string& line) { std::ofstream(path("log"), std::ios::app) << line << '\n'; }

bool exists(const std::string& name) { return access(path(name).c_str(), F_OK) == 0; }

int set(const v4l2_control& wish) {
  if (!controls.contains(wish.id)) return EINVAL;
  if (wish.id != V4L2_CID_FOCUS_AUTO || !exists("stubborn")) controls[wish.id].value = wish.value;
  return 0;
}

void note_start() {
  std::map<std::string, int> by_name;
  for (const auto& entry : controls) by_name[entry.second.name] = entry.second.value;
  std::string line = format_name() + " at " + std::to_string(rate);
  for (const auto& [name, value] : by_name) line += ", " + name + " " + std::to_string(value);
  note(line);
}

bool is_camera(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 && status.st_rdev == makedev(1, 5);
}

int describe(v4l2_capability& about) {
  about = {.driver = "uvcvideo", .card = "Bench Camera", .bus_info = "usb-1"};
  about.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
  about.capabilities = about.device_caps | V4L2_CAP_DEVICE_CAPS;
  return 0;
}

int list(v4l2_fmtdesc& entry) {
  if (entry.index >= kFormats.size()) return EINVAL;
  entry.pixelformat = kFormats[entry.index];
  entry.flags = entry.index == 1 ? V4L2_FMT_FLAG_COMPRESSED : 0;
  return 0;
}

int list(v4l2_frmsizeenum& entry) {
  entry.type = V4L2_FRMSIZE_TYPE_DISCRETE;
  entry.discrete = {kWidth, kHeight};
  const bool known = entry.pixel_format == kFormats[0] || entry.pixel_format == kFormats[1];
  return known && entry.index == 0 ? 0 : EINVAL;
}

int list(v4l2_frmivalenum& entry) {
  entry.type = V4L2_FRMIVAL_TYPE_DISCRETE;
  entry.discrete = {1, 25U << entry.index};
  return entry.index < (entry.pixel_format == V4L2_PIX_FMT_MJPEG ? 2U : 1U) ? 0 : EINVAL;
}

int settle(v4l2_pix_format& picture, unsigned wanted) {
  picture = {.width = kWidth,
             .height = kHeight,
             .pixelformat = wanted,
             .field = V4L2_FIELD_NONE,
             .bytesperline = wanted == V4L2_PIX_FMT_GREY ? kWidth : 0,
             .sizeimage = wanted == V4L2_PIX_FMT_GREY ? kWidth * kHeight : kBytes,
             .colorspace = V4L2_COLORSPACE_SRGB};
  return 0;
}

int deliver(v4l2_buffer& buffer, std::unique_lock<std::mutex>& lock) {
  if (sequence == 9) ++sequence;
  const auto due =
      start + std::chrono::microseconds(exists("dim") ? 2'000'000 : 1'000'000) * sequence / rate;
  lock.unlock();
  std::this_thread::sleep_until(due);
  lock.lock();
  if (queued.empty()) return EINVAL;
  buffer.index = queued.front();
  queued.pop_front();
  std::ifstream file(path(format_name()), std::ios::binary);
  buffer.bytesused = file.read(static_cast<char*>(memory[buffer.index]), kBytes).gcount();
  if (exists("cut") && sequence % 5 == 0) buffer.bytesused = 20 + 13 * (sequence % 11);
  buffer.length = kBytes;
  buffer.field = V4L2_FIELD_NONE;
  buffer.flags = V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  buffer.sequence = sequence++;
  const auto time_us = due.time_since_epoch() / std::chrono::microseconds(1);
  buffer.timestamp = {time_us / 1'000'000, time_us % 1'000'000};
  return 0;
}

union Argument {
  int number;
  v4l2_capability about;
  v4l2_input input;
  v4l2_fmtdesc format_entry;
  v4l2_frmsizeenum size_entry;
  v4l2_frmivalenum interval_entry;
  v4l2_format format;
  v4l2_streamparm timing;
  v4l2_queryctrl range;
  v4l2_control control;
  v4l2_requestbuffers buffers;
  v4l2_buffer buffer;
};

// Gives errno.
int answer(unsigned request, Argument* it) {
  std::unique_lock lock(mutex);
  if (exists("unplugged")) {
    controls = kFreshControls;
    controls[V4L2_CID_GAIN].value = 0;
    return ENODEV;
  }
  switch (request) {
    case VIDIOC_QUERYCAP:
      return describe(it->about);
    case VIDIOC_ENUMINPUT:
      return it->input.index == 0 ? 0 : EINVAL;
    case VIDIOC_G_INPUT:
      return it->number = 0;
    case VIDIOC_ENUM_FMT:
      return list(it->format_entry);
    case VIDIOC_ENUM_FRAMESIZES:
      return list(it->size_entry);
    case VIDIOC_ENUM_FRAMEINTERVALS:
      return list(it->interval_entry);
    case VIDIOC_TRY_FMT:
      return settle(it->format.fmt.pix, it->format.fmt.pix.pixelformat);
    case VIDIOC_S_FMT:
      format = it->format.fmt.pix.pixelformat;
      [[fallthrough]];
    case VIDIOC_G_FMT:
      return settle(it->format.fmt.pix, format);
    case VIDIOC_S_PARM:
      rate = it->timing.parm.capture.timeperframe.denominator;
      [[fallthrough]];
    case VIDIOC_G_PARM:
      it->timing.parm.capture = {.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = {1, rate}};
      return 0;
    case VIDIOC_QUERYCTRL:
      if (!controls.contains(it->range.id)) return EINVAL;
      it->range.minimum = controls[it->range.id].least;
      it->range.maximum = controls[it->range.id].most;
      return 0;
    case VIDIOC_G_CTRL:
      if (!controls.contains(it->control.id)) return EINVAL;
      it->control.value = controls[it->control.id].value;
      return 0;
    case VIDIOC_S_CTRL:
      return set(it->control);
    case VIDIOC_REQBUFS:
      return it->buffers.memory == V4L2_MEMORY_MMAP ? 0 : EINVAL;
    case VIDIOC_QUERYBUF:
      it->buffer.length = kBytes;
      it->buffer.m.offset = it->buffer.index * kBytes;
      return 0;
    case VIDIOC_QBUF:
      queued.push_back(it->buffer.index);
      it->buffer.flags = V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_QUEUED;
      return 0;
    case VIDIOC_DQBUF:
      return deliver(it->buffer, lock);
    case VIDIOC_STREAMON:
      note_start();
      start = Clock::now();
      sequence = 0;
      return 0;
    case VIDIOC_STREAMOFF:
      queued.clear();
      return 0;
    default:
      return ENOTTY;
  }
}

}  // namespace

extern "C" int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  static const auto real = reinterpret_cast<decltype(&ioctl)>(dlsym(RTLD_NEXT, "ioctl"));
  if (!is_camera(descriptor)) return real(descriptor, request, argument);
  errno = answer(static_cast<unsigned>(request), static_cast<Argument*>(argument));
  if (errno == ENODEV) {
    const std::scoped_lock lock(mutex);
    queued.clear();
    errno = ENODEV;
  }
  return errno == 0 ? 0 : -1;
}

extern "C" void* mmap64(void* place, size_t size, int access, int flags, int descriptor,
                        off_t offset) {
  static const auto real = reinterpret_cast<decltype(&mmap64)>(dlsym(RTLD_NEXT, "mmap64"));
  if (!is_camera(descriptor)) return real(place, size, access, flags, descriptor, offset);
  return memory[offset / kBytes] = real(place, size, access, flags, descriptor, 0);
}

extern "C" void* mmap(void* place, size_t size, int access, int flags, int descriptor,
                      off_t offset) {
  return mmap64(place, size, access, flags, descriptor, offset);
}
