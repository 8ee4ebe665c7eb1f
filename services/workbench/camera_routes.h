// The routes by which the page offers its camera, and posts that camera's frames.
#pragma once

#include "capture/cameras/browser_camera.h"
#include "workbench/bench.h"

namespace tensio {

inline constexpr const char* kFramesPath = "/bench/frames";

// Nothing for another route. Throws UserError.
std::optional<HttpResponse> answer_for_the_camera(BrowserCamera& camera, const Bench& bench,
                                                  const HttpRequest& request);

// Tells every page whether the source is a browser's camera, and whose feed it reads.
Json camera_state(const BrowserCamera& camera, const Bench& bench);

}  // namespace tensio
