#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace tensio::test {

// Runs `check` once with each instruction set that this machine and build have.
template <typename Check>
void with_each_instruction_set(const Check& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace tensio::test
