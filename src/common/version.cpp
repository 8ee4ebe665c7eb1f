#include "common/version.h"

namespace tensio {

std::string program_version() { return "tensio " TENSIO_VERSION; }

}  // namespace tensio
