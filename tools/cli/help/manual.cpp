#include "cli/help/manual.h"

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

}  // namespace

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
