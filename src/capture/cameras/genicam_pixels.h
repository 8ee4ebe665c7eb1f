// The pixel formats of GenICam cameras, as grey pictures at their full depth.
#pragma once

#include <array>
#include <span>

#include "model/image.h"

namespace tensio {

struct GenicamFormat {
  enum class Layout {
    kWhole,      // each level in one byte, or in the low bits of two
    kBitStream,  // levels follow each other with no gap, the lowest bit first
    kPairs,  // GigE's older packing: the high bits of two levels, around a byte of their low ones
    kRgb,
    kBayer,
  };

  std::uint32_t code;  // of the pixel format naming convention
  int bits;
  Layout layout;
};

// The best first. Sixteen bits hold no more than twelve do and take a third longer to send, so they
// come after eight. Grey comes before colour, whose mosaic blurs the edge.
inline constexpr auto kGenicamFormats = std::to_array<GenicamFormat>({
    {0x010C0047, 12, GenicamFormat::Layout::kBitStream},  // Mono12p
    {0x010C0006, 12, GenicamFormat::Layout::kPairs},      // Mono12Packed
    {0x01100005, 12, GenicamFormat::Layout::kWhole},      // Mono12
    {0x01100025, 14, GenicamFormat::Layout::kWhole},      // Mono14
    {0x010A0046, 10, GenicamFormat::Layout::kBitStream},  // Mono10p
    {0x01100003, 10, GenicamFormat::Layout::kWhole},      // Mono10
    {0x01080001, 8, GenicamFormat::Layout::kWhole},       // Mono8
    {0x01100007, 16, GenicamFormat::Layout::kWhole},      // Mono16
    {0x02180014, 8, GenicamFormat::Layout::kRgb},         // RGB8
    {0x01080009, 8, GenicamFormat::Layout::kBayer},       // BayerRG8
    {0x0108000B, 8, GenicamFormat::Layout::kBayer},       // BayerBG8
    {0x01080008, 8, GenicamFormat::Layout::kBayer},       // BayerGR8
    {0x0108000A, 8, GenicamFormat::Layout::kBayer},       // BayerGB8
});

// The view is of `bytes` themselves or of `unpacked`. Throws UserError if there are too few bytes.
ImageView genicam_picture(const GenicamFormat& format, std::span<const std::uint8_t> bytes,
                          int width, int height, GreyImage& unpacked);

}  // namespace tensio
