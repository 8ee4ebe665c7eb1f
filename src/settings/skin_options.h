#pragma once

#include "common/option.h"
#include "model/skin_outline.h"

namespace tensio {

Options skin_options(SkinSettings& skin);

}  // namespace tensio
