#include "present/workbook/workbook_file.h"

#include <variant>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <xlsxwriter.h>

#include "common/errors.h"
#include "present/digest/stored_run.h"
#include "present/rheology_results.h"
#include "present/views/conditions.h"
#include "present/views/run_tables.h"
#include "present/views/study_views.h"

namespace tensio {
namespace {

// A sheet has room for 1,048,576 rows.
constexpr std::uint64_t kMostFramesInASheet = 1'000'000;
constexpr std::uint64_t kMostFramesInABook = 3'000'000;

using Cell = std::variant<std::optional<double>, std::string>;

Cell number(bool present, double value) { return present ? std::optional(value) : std::nullopt; }
Cell number(double value) { return std::optional(value); }
template <typename Texts>
Cell joined(const Texts& texts) {
  return fmt::format("{}", fmt::join(texts, " | "));
}

// Rows go straight to the disk, in order.
class Sheet {
 public:
  Sheet(lxw_workbook* book, const std::string& name, const std::vector<std::string>& headings,
        double last_width = 40)
      : sheet_(workbook_add_worksheet(book, name.c_str())) {
    if (sheet_ == nullptr)
      throw UserError("the workbook cannot be written: its temporary files cannot be made");
    lxw_format* bold = workbook_add_format(book);
    format_set_bold(bold);
    format_set_text_wrap(bold);
    const auto last = static_cast<lxw_col_t>(headings.size() - 1);
    for (lxw_col_t column = 0; column <= last; ++column) {
      constexpr double kNarrowest = 12;
      const double width = column == last                                             ? last_width
                           : headings[column] == "Sample" || headings[column] == "Of" ? 28
                                                                                      : kNarrowest;
      lxw_format* wrapped = column == last && last_width > 40 ? workbook_add_format(book) : nullptr;
      if (wrapped != nullptr) format_set_text_wrap(wrapped);
      worksheet_set_column(sheet_, column, column, width, wrapped);
      worksheet_write_string(sheet_, 0, column, headings[column].c_str(), bold);
    }
    worksheet_freeze_panes(sheet_, 1, 0);
  }

  void add(const std::vector<Cell>& cells) {
    constexpr std::size_t kLongestCellBytes = 32'000;
    ++row_;
    lxw_col_t column = 0;
    for (const Cell& cell : cells) {
      if (const auto* text = std::get_if<std::string>(&cell)) {
        if (!text->empty()) write_text(column, valid_utf8(text->substr(0, kLongestCellBytes)));
      } else if (const std::optional<double> value = std::get<0>(cell);
                 value && std::isfinite(*value)) {
        worksheet_write_number(sheet_, row_, column, *value, nullptr);
      }
      ++column;
    }
  }

 private:
  // The library takes text between <r> and </r> for XML of its own, and writes it as it is.
  void write_text(lxw_col_t column, std::string text) {
    if (text.starts_with("<r>") && text.ends_with("</r>")) text += ' ';
    worksheet_write_string(sheet_, row_, column, text.c_str(), nullptr);
  }

  lxw_worksheet* sheet_;
  lxw_row_t row_ = 0;
};

std::vector<Cell> start_of_row(const RunLabels& labels) {
  return {labels.sample, labels.concentration, labels.concentration ? labels.unit : ""};
}

std::vector<std::string> headings_after_labels(std::vector<std::string> headings) {
  headings.insert(headings.begin(), {"Sample", "Concentration", "Unit"});
  return headings;
}

void add_cells(std::vector<Cell>& row, const std::vector<Cell>& more) {
  row.insert(row.end(), more.begin(), more.end());
}

void add_average(std::vector<Cell>& row, const Average& average) {
  const bool any = average.count() > 0;
  add_cells(row,
            {number(any, average.mean()), number(any, average.uncertainty()), average.scatter()});
}

void add_averages(lxw_workbook* book, const Study& study) {
  Sheet moduli(
      book, "Mean moduli",
      headings_after_labels({"T (°C)", "f (Hz)", "Strain amplitude", "Repeats", "|E| (mN/m)",
                             "|E| uncertainty", "|E| scatter", "φ (°)", "φ uncertainty",
                             "φ scatter", "E′ (mN/m)", "E′ uncertainty", "E′ scatter", "E″ (mN/m)",
                             "E″ uncertainty", "E″ scatter", "Warnings"}));
  Sheet tensions(book, "Mean tensions",
                 headings_after_labels({"T (°C)", "Repeats", "γ (mN/m)", "γ uncertainty",
                                        "γ scatter", "Taken", "Warnings"}));
  for (const Group& group : study.groups) {
    for (const MeanModulus& mean : group.moduli) {
      std::vector<Cell> row = start_of_row(group.labels);
      add_cells(row, {group.celsius, number(mean.frequency_hz.mean()), number(mean.strain.mean()),
                      number(static_cast<double>(mean.modulus.count()))});
      for (const Average* average : {&mean.modulus, &mean.phase_deg, &mean.storage, &mean.loss})
        add_average(row, *average);
      row.push_back(joined(mean.warnings));
      moduli.add(row);
    }
    std::vector<Cell> row = start_of_row(group.labels);
    add_cells(row, {group.celsius, number(static_cast<double>(group.tension.count()))});
    add_average(row, group.tension);
    add_cells(row, {std::string(words_for(group.basis)), joined(group.tension_warnings)});
    tensions.add(row);
  }
}

void add_bursts(lxw_workbook* book, const Study& study) {
  Sheet sheet(book, "Bursts",
              headings_after_labels({"Run", "From (s)", "To (s)", "f (Hz)", "Strain amplitude",
                                     "Mean γ (mN/m)", "|E| (mN/m)", "|E| uncertainty", "φ (°)",
                                     "φ uncertainty", "E′ (mN/m)", "E′ uncertainty", "E″ (mN/m)",
                                     "E″ uncertainty", "THD of γ", "Warnings"}));
  for (std::size_t index = 0; index < study.runs.size(); ++index) {
    const RunDigest& run = study.runs[index];
    for (const auto* bursts : {&run.bursts, &run.outdated.bursts}) {
      for (const RunDigest::Burst& burst : *bursts) {
        const v1::Modulus& result = burst.modulus;
        const ModulusErrors errors = errors_of(result);
        std::vector<Cell> row = start_of_row(run.labels);
        add_cells(
            row,
            {number(static_cast<double>(index + 1)), number(result.start_s()),
             number(result.end_s()), number(result.frequency_hz()),
             number(result.strain_amplitude()), number(result.mean_tension_mn_per_m()),
             number(result.modulus_mn_per_m()), number(errors.modulus),
             number(result.has_phase_deg(), result.phase_deg()),
             number(result.has_phase_deg(), errors.phase_deg), number(result.storage_mn_per_m()),
             number(errors.storage), number(result.loss_mn_per_m()), number(errors.loss),
             number(result.has_tension_thd(), result.tension_thd()), joined(result.warnings())});
        sheet.add(row);
      }
    }
  }
}

void add_results(lxw_workbook* book, const Study& study) {
  Sheet sheet(book, "Results",
              {"Run", "Of", "Quantity", "Value", "Uncertainty", "Unit", "In words"}, 70);
  const auto add = [&](const Cell& run, const Result& result) {
    for (const Entry& entry : result.entries) {
      const Quantity quantity = entry.quantity.value_or(Quantity{NAN});
      sheet.add({run, result.title, entry.label, number(quantity.value), quantity.uncertainty,
                 quantity.unit, entry.text()});
    }
    for (const std::string& warning : result.warnings)
      sheet.add({run, result.title, "warning", "", "", "", warning});
  };
  for (const Result& result : findings_of(study.isotherm)) add("", result);
  for (std::size_t index = 0; index < study.runs.size(); ++index) {
    for (const Result& result : findings_of(study.runs[index]))
      add(number(static_cast<double>(index + 1)), result);
  }
}

void add_words(lxw_workbook* book, const Study& study) {
  Sheet sheet(book, "Runs and methods", {"Run", "Kind", "Of", "Text"}, 110);
  const auto add = [&](const Cell& run, const TextTable& table) {
    for (const std::vector<std::string>& row : table.rows)
      sheet.add({run, table.title, row.front(), row.back()});
  };
  for (const std::string& paragraph : methods_of(study)) sheet.add({"", "Methods", "", paragraph});
  for (const std::string& note : study.notes) sheet.add({"", "Note", "", note});

  for (std::size_t index = 0; index < study.runs.size(); ++index) {
    const RunDigest& run = study.runs[index];
    const Cell name = number(static_cast<double>(index + 1));
    sheet.add({name, "File", "", run.name});
    for (const TextTable& table : {condition_table(run), warning_table(run), moment_table(run)})
      add(name, table);
  }
}

void add_frames(lxw_workbook* book, const Study& study, std::size_t index) {
  Sheet sheet(book, fmt::format("Run {}", index + 1),
              {"Frame", "t (s)", "Age (s)", "γ (mN/m)", "γ random error", "γ uncertainty",
               "A (mm²)", "V (mm³)", "θ (°)", "θ uncertainty", "T (°C)", "Warnings"});
  const RunDigest::Outdated& outdated = study.runs[index].outdated;
  const std::uint64_t most = std::min(kMostFramesInASheet, kMostFramesInABook / study.runs.size());
  std::optional<Sheet> sensors;
  const double share = read_results(study.paths[index], most, [&](const v1::Event& event) {
    if (const v1::Sensor& reading = event.sensor(); event.has_sensor()) {
      if (!sensors)
        sensors = Sheet(book, fmt::format("Sensors of run {}", index + 1),
                        {"t (s)", "Sensor", "Value", "Unit"});
      sensors->add(
          {number(reading.time_s()), reading.name(), number(reading.value()), reading.unit()});
    }
    if (!event.has_sample()) return;
    const v1::Sample& sample = event.sample();
    std::vector<std::string_view> names;
    if (!sample.reason().empty()) names.push_back(short_name(sample.reason()));
    for (const std::string& warning : sample.warnings()) names.push_back(short_name(warning));
    if (event.sequence() < outdated.before_sequence) names.push_back(short_name(outdated.warning));
    const bool has_tension = sample.has_tension_mn_per_m();
    sheet.add(
        {number(static_cast<double>(sample.frame())), number(sample.has_time_s(), sample.time_s()),
         number(sample.has_surface_age_s(), sample.surface_age_s()),
         number(has_tension, sample.tension_mn_per_m()),
         number(has_tension, sample.tension_sd_mn_per_m()),
         number(has_tension, sample.tension_uncertainty_mn_per_m()),
         number(sample.has_area_mm2(), sample.area_mm2()),
         number(sample.has_volume_mm3(), sample.volume_mm3()),
         number(sample.has_contact_angle_deg(), sample.contact_angle_deg()),
         number(sample.has_contact_angle_uncertainty_deg(), sample.contact_angle_uncertainty_deg()),
         number(sample.has_temperature_c(), sample.temperature_c()), joined(names)});
  });
  if (share < 1)
    sheet.add({fmt::format(
        "This sheet has room for only {:.2g} % of the frames; 'tensio export' gives all.",
        100 * share)});
}

}  // namespace

void write_xlsx(const Study& study, const std::filesystem::path& path) {
  lxw_workbook_options options{.constant_memory = LXW_TRUE};
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> book(
      workbook_new_opt(path.c_str(), &options), lxw_workbook_free);
  if (!book) throw UserError("cannot be written").in_file(path.string());
  add_averages(book.get(), study);
  add_bursts(book.get(), study);
  add_results(book.get(), study);
  add_words(book.get(), study);
  for (std::size_t index = 0; index < study.runs.size(); ++index)
    add_frames(book.get(), study, index);
  if (const lxw_error error = workbook_close(book.release()); error != LXW_NO_ERROR)
    throw UserError("cannot be written: {}", lxw_strerror(error)).in_file(path.string());
}

}  // namespace tensio
