#include "cli/help/manual.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "common/version.h"

namespace tensio {
namespace {

std::string roff_text(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text)
    escaped += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : std::string(1, letter);
  return escaped;
}

std::string table_row(const Option& option) {
  const OptionValue& value = option.value;
  const std::string range =
      value.range ? fmt::format("{:g} to {:g}", (*value.range)[0], (*value.range)[1]) : "";
  std::string help;
  for (const char letter : option.whole_help())
    help += std::string_view("|*<").find(letter) != std::string_view::npos
                ? std::string{'\\', letter}
                : std::string{letter};
  return fmt::format("| `--{}{}{}` | {} | {}{}{} |\n", option.name,
                     option.placeholder.empty() ? "" : " ", option.placeholder, help, range,
                     range.empty() || value.unit.empty() ? "" : " ", value.unit);
}

// The entry of that key, in a list that keeps the order in which keys first came.
std::string& entry_in(std::vector<std::pair<std::string, std::string>>& list,
                      const std::string& key) {
  const auto found = std::ranges::find(list, key, &std::pair<std::string, std::string>::first);
  return found != list.end() ? found->second : list.emplace_back(key, "").second;
}

}  // namespace

std::string option_tables(const std::vector<Command>& commands) {
  std::vector<std::pair<std::string, std::string>> takers_of_row, rows_of_takers;
  for (const Command& command : commands) {
    for (const Option& option : command.options) {
      std::string& takers = entry_in(takers_of_row, table_row(option));
      takers += (takers.empty() ? "" : ", ") + command.name;
    }
  }
  for (const auto& [row, takers] : takers_of_row) entry_in(rows_of_takers, takers) += row;
  std::string page =
      "# Options\n\nEach table has the options that the commands in its heading share. An option "
      "is also a "
      "key of a\n[settings file](measuring.md#settings-files), under the same name. "
      "`tools/generate` makes this page\nfrom the program's own definitions.\n";
  for (const auto& [takers, rows] : rows_of_takers)
    page += fmt::format("\n## {}\n\n| Option | Meaning | Range and unit |\n|---|---|---|\n{}",
                        takers, rows);
  return page;
}

std::string man_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(
      ".\\\" -*- coding: utf-8 -*-\n.TH TENSIO 1 \"\" \"{}\"\n.nh\n.ad l\n.SH NAME\ntensio \\- "
      "real\\-time oscillating\\-drop tensiometer\n"
      ".SH SYNOPSIS\n\\fBtensio\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR]... [\\fIOPERAND\\fR]...\n.br\n"
      "\\fBtensio\\fR \\fIFILE\\fR [\\fIOPTION\\fR]...\n.SH DESCRIPTION\n{}\nStart with \\fBtensio "
      "workbench\\fR.\n{}\n.PP\n"
      "A command with options also takes \\fB\\-\\-settings\\fR \\fIFILE\\fR, a TOML file of "
      "them.\n{}\n.SH COMMANDS\n",
      program_version(), roff_text(kPurpose), roff_text(kWithoutACommand),
      roff_text(kExitStatuses));
  for (const Command& command : commands) {
    const Command::Operands& operands = command.operands;
    page += fmt::format(".SS tensio {} {}{}\n{}.\n", command.name, operands.name,
                        operands.most < 0 ? "..." : "", roff_text(command.summary));
    if (!operands.name.empty())
      page += fmt::format(".TP\n.I {}\n{}\n", operands.name, roff_text(operands.help));
    for (const Option& option : command.options)
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff_text("--" + option.name),
                          option.placeholder, roff_text(option.whole_help()));
  }
  return page +
         ".SH SEE ALSO\nThe manual starts at \\fI/usr/share/doc/tensio/docs/tutorial.md\\fR.\n";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += command.name + ' ';
    std::string flags = command.options.empty() ? "--help" : "--help --settings";
    for (const Option& option : command.options) flags += " --" + option.name;
    cases += fmt::format("    {}) words='{}' ;;\n", command.name, flags);
  }
  return fmt::format(R"(# shellcheck shell=bash
_tensio() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=''
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _tensio tensio
)",
                     names, cases);
}

}  // namespace tensio
