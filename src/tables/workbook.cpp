#include "tables/workbook.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstring>
#include <map>
#include <memory>

#include <fmt/format.h>
#include <minizip/unzip.h>
#include <pugixml.hpp>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

// Excel's own limits are 1,048,576 and 16,384.
constexpr std::size_t kMostRows = 1'048'576;
constexpr std::size_t kMostColumns = 1024;

// Some programs write a namespace before each name.
std::string_view local_name(const pugi::xml_node& node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children(const pugi::xml_node& parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node& node : parent) {
    if (local_name(node) == name) found.push_back(node);
  }
  return found;
}

pugi::xml_node child(const pugi::xml_node& parent, std::string_view name) {
  return parent.find_child([&](const pugi::xml_node& node) { return local_name(node) == name; });
}

// Text with several fonts comes in runs.
std::string text_in(const pugi::xml_node& item) {
  std::string text = child(item, "t").child_value();
  for (const pugi::xml_node& run : children(item, "r")) text += child(run, "t").child_value();
  return text;
}

bool shows_a_time(int number, std::string_view code) {
  if ((number >= 14 && number <= 22) || (number >= 45 && number <= 47)) return true;
  // Quoted text, colours and escaped letters say nothing, but [h] does.
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '\\' || code[i] == '_') {
      ++i;
    } else if (code[i] == '"' || (code[i] == '[' && code.substr(i + 1).find_first_of("hs") != 0)) {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (std::string_view("hHsSyY").find(code[i]) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

// A spreadsheet counts days from the end of 1899.
std::string time_text(double days) {
  constexpr double kFirstDate = 366;
  constexpr long kUnixDay = 25569;
  constexpr long kDayMs = 86'400'000;
  const long all_ms = std::lround(days * kDayMs);
  const long ms = days < kFirstDate ? all_ms : all_ms % kDayMs;
  std::string clock = fmt::format("{}:{:02}:{:02}.{:03}", ms / 3'600'000, ms / 60'000 % 60,
                                  ms / 1000 % 60, ms % 1000);
  if (days < kFirstDate) return clock;
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(all_ms / kDayMs - kUnixDay))};
  return fmt::format("{}-{:02}-{:02} {}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock);
}

class Workbook {
 public:
  explicit Workbook(const std::filesystem::path& path) : zip_(unzOpen64(path.c_str()), unzClose) {
    if (!zip_) throw UserError("this workbook is damaged or cut short");
    const pugi::xml_document strings = part("xl/sharedStrings.xml");
    for (const pugi::xml_node& item : children(strings.document_element(), "si"))
      strings_.push_back(text_in(item));
    const pugi::xml_document styles = part("xl/styles.xml");
    std::map<int, std::string> codes;
    for (const pugi::xml_node& format : child(styles.document_element(), "numFmts"))
      codes[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    for (const pugi::xml_node& style :
         children(child(styles.document_element(), "cellXfs"), "xf")) {
      const int number = style.attribute("numFmtId").as_int();
      is_a_time_.push_back(shows_a_time(number, codes[number]));
    }
  }

  std::vector<Sheet> sheets() {
    const pugi::xml_document book = part("xl/workbook.xml");
    if (book.document_element().empty())
      throw UserError("this archive is not an .xlsx workbook; save the sheet as that, or as CSV");
    const pugi::xml_document links = part("xl/_rels/workbook.xml.rels");
    std::vector<Sheet> all;
    for (const pugi::xml_node& sheet :
         children(child(book.document_element(), "sheets"), "sheet")) {
      const pugi::xml_attribute id = sheet.find_attribute([](const pugi::xml_attribute& each) {
        return std::string_view(each.name()).ends_with(":id");
      });
      const std::string target = links.document_element()
                                     .find_child_by_attribute("Id", id.value())
                                     .attribute("Target")
                                     .value();
      all.push_back({valid_utf8(sheet.attribute("name").value()),
                     lines_of(part(target.starts_with('/') ? target.substr(1) : "xl/" + target))});
    }
    return all;
  }

 private:
  void spend(std::size_t bytes) {
    if (bytes > kLargestWorkbookBytes - spent_bytes_)
      throw UserError("a workbook may unpack to {} MB; save the sheet as CSV",
                      kLargestWorkbookBytes / 1'000'000);
    spent_bytes_ += bytes;
  }

  // The workbook's part of that name, which is empty if there is none.
  pugi::xml_document part(const std::string& name) {
    pugi::xml_document document;
    unz_file_info64 info{};
    if (unzLocateFile(zip_.get(), name.c_str(), 2) != UNZ_OK) return document;
    unzGetCurrentFileInfo64(zip_.get(), &info, nullptr, 0, nullptr, 0, nullptr, 0);
    spend(info.uncompressed_size);
    std::string bytes(info.uncompressed_size, 0);
    if (unzOpenCurrentFile(zip_.get()) != UNZ_OK ||
        unzReadCurrentFile(zip_.get(), bytes.data(), bytes.size()) != std::ssize(bytes) ||
        unzCloseCurrentFile(zip_.get()) != UNZ_OK ||
        !document.load_buffer(bytes.data(), bytes.size()))
      throw UserError("its part {} is damaged", valid_utf8(name));
    return document;
  }

  std::string text_of(const pugi::xml_node& cell) {
    const std::string_view type = cell.attribute("t").value();
    std::string text =
        type == "inlineStr" ? text_in(child(cell, "is")) : child(cell, "v").child_value();
    const std::optional<double> number = to_number(text);
    if (type == "s") {
      text = number >= 0 && number < static_cast<double>(strings_.size())
                 ? strings_[static_cast<std::size_t>(*number)]
                 : "";
      spend(text.size());
    } else if (number && (type.empty() || type == "n")) {
      const unsigned style = cell.attribute("s").as_uint();
      const bool is_time =
          style < is_a_time_.size() && is_a_time_[style] && number >= 0 && number < 1e6;
      // With an exponent, no reader can take a number's point for a mark of thousands.
      return is_time ? time_text(*number) : fmt::format("{:.15e}", *number);
    }
    std::ranges::replace_if(
        text, [](char letter) { return std::strchr("\t\r\n\"", letter) != nullptr; }, ' ');
    return valid_utf8(text);
  }

  std::vector<std::string> lines_of(const pugi::xml_document& sheet) {
    std::vector<std::vector<std::string>> rows;
    std::size_t width = 0;
    for (const pugi::xml_node& row :
         children(child(sheet.document_element(), "sheetData"), "row")) {
      const std::size_t number =
          std::max<std::size_t>(row.attribute("r").as_uint(), rows.size() + 1);
      if (number > kMostRows) throw UserError("a sheet may have {} rows", kMostRows);
      spend(sizeof(std::string) * (number - rows.size()));
      rows.resize(number);
      std::size_t column = 0;
      for (const pugi::xml_node& cell : children(row, "c")) {
        std::size_t named = 0;
        for (const char* letter = cell.attribute("r").value();
             *letter >= 'A' && *letter <= 'Z' && named <= kMostColumns; ++letter)
          named = 26 * named + (*letter - 'A' + 1);
        column = std::max(named, column + 1);
        std::string text = text_of(cell);
        if (text.empty() || column > kMostColumns) continue;
        spend(column - rows.back().size());
        rows.back().resize(column);
        rows.back().back() = std::move(text);
        width = std::max(width, column);
      }
    }
    spend(width * rows.size());
    std::vector<std::string> lines;
    for (const std::vector<std::string>& row : rows) {
      std::string& line = lines.emplace_back();
      for (std::size_t i = 0; i < width && !row.empty(); ++i)
        line.append(i > 0 ? "\t" : "").append(i < row.size() ? row[i] : "");
    }
    return lines;
  }

  std::unique_ptr<void, int (*)(void*)> zip_;
  std::size_t spent_bytes_ = 0;
  std::vector<std::string> strings_;
  std::vector<bool> is_a_time_;  // by style
};

}  // namespace

std::vector<Sheet> read_workbook(const std::filesystem::path& path) {
  return Workbook(path).sheets();
}

}  // namespace tensio
