#pragma once

#include <cstddef>

namespace tensio::test {

// How often this thread has called operator new.
std::size_t allocations();

}  // namespace tensio::test
