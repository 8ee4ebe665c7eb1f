#include <malloc.h>

#include <exception>
#include <iostream>
#include <list>
#include <utility>

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "cli/help/manual.h"
#include "cli/option_layers.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/version.h"
#include "host/parts.h"
#include "host/platform.h"
#include "runfile/run_frames.h"

namespace tensio {
namespace {

struct Subcommand {
  Command command;
  CLI::App* parser = nullptr;
  Words operands;
  std::string settings_file;
};

void describe_to(CLI::App& program, Subcommand& sub) {
  const Command& command = sub.command;
  sub.parser = program.add_subcommand(command.name, command.summary);
  if (!command.operands.name.empty()) {
    sub.parser->add_option(command.operands.name, sub.operands, command.operands.help)
        ->type_name("");
  }
  for (const Option& option : command.options) {
    const std::string help = option.whole_help();
    if (option.value.type == OptionValue::Type::kSwitch) {
      sub.parser->add_flag("--" + option.name, help);
    } else {
      sub.parser->add_option("--" + option.name, help)->type_name(option.placeholder);
    }
  }
  if (!command.options.empty()) {
    sub.parser
        ->add_option("--settings", sub.settings_file,
                     "A TOML file of these options; those typed here win")
        ->type_name("FILE");
  }
}

void check_count(const Command& command, const Words& operands) {
  if (std::ssize(operands) < command.operands.least) {
    throw UserError("{} needs {}; see 'tensio {} --help'", command.name, command.operands.name,
                    command.name);
  }
  if (command.operands.most >= 0 && std::ssize(operands) > command.operands.most) {
    throw UserError("{} takes one {}, and '{}' is another", command.name, command.operands.name,
                    operands.back());
  }
}

ExitStatus run(const Subcommand& sub, const std::list<Subcommand>& all) {
  const Command& command = sub.command;
  std::vector<Setting> typed;
  for (const Option& option : command.options) {
    const CLI::Option& given = *sub.parser->get_option("--" + option.name);
    if (given.count() > 0)
      typed.push_back({option.name, option.value.type == OptionValue::Type::kSwitch
                                        ? "true"
                                        : given.results().back()});
  }
  Words operands = sub.operands;
  Options options = command.options;
  Options elsewhere;
  for (const Subcommand& other : all) {
    append(elsewhere, other.command.options);
    elsewhere.push_back({.name = other.command.operands.setting});
  }
  if (operands.empty() && !command.operands.setting.empty()) {
    options.push_back(
        {.name = command.operands.setting, .value = parsed_by([&](const std::string& text) {
                                             if (command.operands.most == 1)
                                               return operands.push_back(text);
                                             for (const std::string_view word : split(text, ','))
                                               operands.emplace_back(word);
                                           })});
  }
  set_options(options, typed, local_path(sub.settings_file), elsewhere);
  check_count(command, operands);
  if (command.operands.may_be_paths())
    std::ranges::transform(operands, operands.begin(), local_path);
  return command.run(operands);
}

// The command that a file calls for, if the user gave none.
std::optional<std::string> obvious_command(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored)) return std::nullopt;
  if (std::filesystem::is_regular_file(file, ignored) && is_run_file(file)) return "export";
  const std::string ending = lower_case(file.extension().string());
  return std::ranges::count(split(".csv .tsv .txt .dat .xlsx .jsonl", ' '), ending) > 0 ? "modulus"
                                                                                        : "analyze";
}

int parse_and_run(Words words) {
  CLI::App program(kPurpose, "tensio");
  program.set_version_flag("--version", program_version() + describe_parts(kParts));
  program.require_subcommand(0, 1);
  program.get_formatter()->column_width(32);
  program.footer(fmt::format("{}\n{}", kWithoutACommand, kExitStatuses));
  std::list<Subcommand> subcommands;
  for (const auto make :
       {workbench_command, analyze_command,   compare_command,   modulus_command,  kinetics_command,
        isotherm_command,  calibrate_command, cameras_command,   serve_command,    tracker_command,
        rheometer_command, recorder_command,  subscribe_command, control_command,  export_command,
        replay_command,    key_command,       rehearse_command,  simulate_command, demo_command}) {
    describe_to(program, subcommands.emplace_back(Subcommand{.command = make()}));
  }
  const bool names_a_command = words.empty() || words.front().starts_with('-') ||
                               std::ranges::any_of(subcommands, [&](const Subcommand& sub) {
                                 return sub.command.name == words.front();
                               });
  if (!names_a_command) {
    const std::optional<std::string> command = obvious_command(local_path(words.front()));
    if (!command) throw UserError("{}: no such command or file; see --help", words.front());
    words.insert(words.begin(), *command);
  }
  // The package's build and tools/generate ask for these.
  for (const auto& [flag, write] : {std::pair{"--man-page", &man_page},
                                    {"--option-tables", &option_tables},
                                    {"--bash-completion", &bash_completion}}) {
    if (words != Words{flag}) continue;
    std::vector<Command> commands(subcommands.size());
    std::ranges::transform(subcommands, commands.begin(), &Subcommand::command);
    std::cout << write(commands);
    return kMeasured;
  }
  try {
    program.parse(Words(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return program.exit(request);
  } catch (const CLI::ParseError& error) {
    throw UserError("{}; see --help", error.what());
  }
  for (const Subcommand& sub : subcommands) {
    if (sub.parser->parsed()) return run(sub, subcommands);
  }
  std::cerr << program.help();
  return kWrongCallOrInput;
}

}  // namespace
}  // namespace tensio

int main(int argc, char** argv) {
  try {
    // Frames are allocated and freed thousands of times a second. Handing their memory back to the
    // system each time costs more in page faults than measuring them does.
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    tensio::install_stop_handlers();
    tensio::command_line().assign(argv, argv + argc);
    tensio::command_line().at(0) = "tensio";
    return tensio::parse_and_run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    tensio::log_line(error.what());
    return tensio::kWrongCallOrInput;
  }
}
