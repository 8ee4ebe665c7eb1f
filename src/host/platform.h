// What differs when tensio runs under Windows (WSL) or in a container.
#pragma once

#include <filesystem>
#include <string>

namespace tensio {

bool runs_under_wsl();

// Judges by the variable `container`, which tensio's image sets, as Podman and systemd-nspawn do.
bool runs_in_a_container();

// A path as its user typed it, as one of this system. Under WSL, C:\data\drop.avi becomes
// /mnt/c/data/drop.avi. Elsewhere a Windows path throws UserError. Any other text is unchanged.
std::string local_path(const std::string& typed);

// The path by which the user finds a folder. Under WSL, that is its Windows path.
std::string path_for_the_user(const std::filesystem::path& path);

// Advice on a serial port that is not there; empty on a plain Linux.
std::string advice_on_a_missing_port(const std::string& port);

// Shows the address in the user's browser, if there is a desktop. False if that failed.
bool open_in_the_browser(const std::string& address);

}  // namespace tensio
