// A webcam adjusts itself to please the eye, and each adjustment moves the edge as the drop swings.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "model/camera_wishes.h"

namespace tensio {

// Remembers the values at which it held a camera, which forgets them when it is unplugged.
class V4l2Controls {
 public:
  explicit V4l2Controls(const CameraWishes& wishes) : wishes_(wishes) {}

  // Switches off all that is automatic, and sharpening, and sets what is wished for. Gives the
  // names of what the camera would not switch off. Throws UserError for a wish that it cannot meet.
  std::vector<std::string> fix(int descriptor);

 private:
  CameraWishes wishes_;
  std::map<std::uint32_t, int> held_;
};

}  // namespace tensio
