// While decodebin adds an element it holds back that element's errors, so that it can try another,
// and discards them if the element starts. A demuxer's own thread is running by then. If it fails
// at once, as on an MP4 with no index, the pipeline stands still for ever and says nothing.
#pragma once

using GstElement = struct _GstElement;

namespace tensio {

// Makes such errors reach the pipeline's bus, where some will then stand twice.
void pass_on_early_errors(GstElement* decodebin);

}  // namespace tensio
