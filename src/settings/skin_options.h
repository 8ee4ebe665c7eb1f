#pragma once

#include "common/option.h"
#include "model/skin_outline.h"

namespace tensio {

// They write into `skin`, which has to outlive them.
Options skin_options(SkinSettings& skin);

}  // namespace tensio
