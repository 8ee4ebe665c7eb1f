// One sub-command of the program, described without the parser's types.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/option.h"

namespace tensio {

enum ExitStatus {
  kMeasured = 0,
  kNothingMeasured = 1,  // the input was read
  kWrongCallOrInput = 2,
  kStopNotConfirmed = 3,  // by a pump or a thermostat
};

using Words = std::vector<std::string>;

struct Command {
  struct Operands {
    std::string name;  // empty if it takes none
    std::string help;
    int least = 0;
    int most = 0;         // -1 for any number
    std::string setting;  // under which a settings file may give them, if it may

    [[nodiscard]] bool may_be_paths() const { return name != "REQUEST" && name != "ENDPOINT"; }
  };

  std::string name;
  std::string summary;
  Operands operands;
  Options options;

  // Runs after the options have been set. It keeps alive whatever they write into.
  std::function<ExitStatus(const Words&)> run;
};

Command workbench_command();
Command analyze_command();
Command compare_command();
Command modulus_command();
Command kinetics_command();
Command isotherm_command();
Command serve_command();
Command tracker_command();
Command rheometer_command();
Command recorder_command();
Command replay_command();
Command subscribe_command();
Command control_command();
Command export_command();
Command cameras_command();
Command key_command();
Command calibrate_command();
Command rehearse_command();
Command simulate_command();
Command demo_command();

}  // namespace tensio
