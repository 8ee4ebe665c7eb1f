#include "host/mounts.h"

#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cstdint>

namespace tensio {

bool is_on_a_shared_mount(const std::filesystem::path& path) {
  // The numbers of statfs(2) for the file systems that are known to be local. Shared ones are many,
  // and new ones keep coming, so every other kind is taken for shared.
  constexpr std::array<std::uint32_t, 12> kLocalKinds = {
      0xef53,      // ext2, ext3 and ext4
      0x58465342,  // XFS
      0x9123683e,  // Btrfs
      0x2fc12fc1,  // ZFS
      0xf2f52010,  // F2FS
      0xca451a4e,  // bcachefs
      0x01021994,  // tmpfs
      0x794c7630,  // overlayfs
      0x4d44,      // FAT
      0x2011bab0,  // exFAT
      0x7366746e,  // NTFS, by the kernel's own driver
      0xf15f,      // eCryptfs
  };
  struct statfs mount {};
  return statfs(path.c_str(), &mount) == 0 &&
         std::ranges::count(kLocalKinds, static_cast<std::uint32_t>(mount.f_type)) == 0;
}

}  // namespace tensio
