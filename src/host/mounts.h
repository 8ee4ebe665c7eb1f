#pragma once

#include <filesystem>

namespace tensio {

// Whether another system serves the file: a network share, a Windows drive under WSL, a folder that
// a container or virtual machine has from its host, or anything else behind FUSE. Memory that is
// mapped from such a file is not shared between its users, or cannot be mapped at all.
bool is_on_a_shared_mount(const std::filesystem::path& path);

}  // namespace tensio
