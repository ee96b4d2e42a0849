#include "runtime/tables/workbook.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <utility>

#include "runtime/tables/archive.h"

namespace ftm::runtime::tables {
namespace {

constexpr std::size_t most_entries = 100'000;
constexpr std::size_t most_sheets = 5'000;
constexpr std::size_t most_text_bytes = std::size_t{256} << 20;

/// The parts that a part refers to.
class Links : public XmlPart {
 public:
  struct Link {
    std::string type;
    std::string part;
  };

  Links(const std::string& archive, const std::filesystem::path& part)
      : XmlPart(archive, (part.parent_path() / "_rels" / part.filename()).string() + ".rels"),
        folder_(part.parent_path()) {}

  std::string part_of_type(std::string_view type) const {
    for (const auto& [id, link] : by_id) {
      if (link.type == type) return link.part;
    }
    return {};
  }

  std::map<std::string, Link, std::less<>> by_id;

 private:
  void on_start(std::string_view element, Attributes attributes) override {
    if (element != "Relationship") return;
    if (by_id.size() > most_entries) refuse_as_damaged();
    const std::string_view type = attributes["Type"];
    by_id[std::string(attributes["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (folder_ / attributes["Target"]).lexically_normal().relative_path().string()};
  }

  std::filesystem::path folder_;
};

class Contents : public XmlPart {
 public:
  using XmlPart::XmlPart;

  /// Each has a name and the number of a link.
  std::vector<std::pair<std::string, std::string>> sheets;
  bool counts_from_1904 = false;

 private:
  void on_start(std::string_view element, Attributes attributes) override {
    if (element == "sheet") sheets.emplace_back(attributes["name"], attributes["id"]);
    if (sheets.size() > most_sheets) refuse_as_too_large("it has more than 5000 sheets");
    if (element == "workbookPr" && !attributes["date1904"].empty()) {
      counts_from_1904 = attributes["date1904"] == "1" || attributes["date1904"] == "true";
    }
  }
};

class SharedTexts : public XmlPart {
 public:
  SharedTexts(const std::string& archive, const std::string& part, RowBuffer& texts)
      : XmlPart(archive, part), texts_(texts) {}

 private:
  void on_start(std::string_view element, Attributes) override {
    in_reading_aid_ = in_reading_aid_ || element == "rPh";
    in_text_ = element == "t" && !in_reading_aid_;
  }

  void on_end(std::string_view element) override {
    in_text_ = false;
    if (element == "rPh") in_reading_aid_ = false;
    if (element == "si") texts_.end_cell();
    check_size();
  }

  void on_text(std::string_view text) override {
    if (in_text_) texts_.append(text);
    check_size();
  }

  void check_size() const {
    if (texts_.bytes() + 4 * texts_.cells() > most_text_bytes) {
      refuse_as_too_large("its texts take more than 256 MB");
    }
  }

  RowBuffer& texts_;
  bool in_text_ = false;
  bool in_reading_aid_ = false;
};

Workbook::Shown shown_by_pattern(std::string_view pattern) {
  std::string letters;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    const char letter = pattern[at];
    if (letter == '"' || letter == '[') {
      at = std::min(pattern.find(letter == '"' ? '"' : ']', at + 1), pattern.size());
    } else if (letter == '\\' || letter == '_' || letter == '*') {
      ++at;
    } else {
      letters += static_cast<char>(letter | ' ');
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("#?") || letters.starts_with('0')) return Workbook::Shown::Number;
  if (has("yd")) return Workbook::Shown::Date;
  return has("hs:") ? Workbook::Shown::Clock : Workbook::Shown::Number;
}

/// The formats that have a number, and no pattern in the file.
Workbook::Shown shown_by_number(int format) {
  const auto within = [format](int from, int to) { return format >= from && format <= to; };
  if (within(18, 21) || within(32, 35) || within(45, 47)) return Workbook::Shown::Clock;
  const bool is_date = within(14, 22) || within(27, 36) || within(50, 58);
  return is_date ? Workbook::Shown::Date : Workbook::Shown::Number;
}

class Styles : public XmlPart {
 public:
  using XmlPart::XmlPart;

  std::vector<Workbook::Shown> shown;

 private:
  void on_start(std::string_view element, Attributes attributes) override {
    if (element == "cellXfs" || element == "numFmts") list_ = element;
    const std::string_view id = attributes["numFmtId"];
    int format = 0;
    std::from_chars(id.data(), id.data() + id.size(), format);
    if (element == "numFmt" && list_ == "numFmts") {
      own_[format] = shown_by_pattern(attributes["formatCode"]);
    } else if (element == "xf" && list_ == "cellXfs") {
      shown.push_back(own_.contains(format) ? own_[format] : shown_by_number(format));
    }
    if (shown.size() + own_.size() > most_entries) refuse_as_damaged();
  }

  void on_end(std::string_view element) override {
    if (element == list_) list_.clear();
  }

  std::string list_;
  std::map<int, Workbook::Shown> own_;
};

}  // namespace

Workbook::Workbook(std::string path) : path_(std::move(path)) {
  Links root(path_, "");
  root.read();
  std::string main = root.part_of_type("officeDocument");
  if (main.empty()) main = "xl/workbook.xml";
  Links links(path_, main);
  links.read();
  Contents contents(path_, main);
  if (main.ends_with(".xml")) contents.read();
  for (const auto& [name, id] : contents.sheets) {
    const auto link = links.by_id.find(id);
    if (link == links.by_id.end() || link->second.type != "worksheet") continue;
    names_.push_back(name.empty() ? id + "?" : name);
    parts_.push_back(link->second.part);
  }
  if (names_.empty()) {
    throw TableError(TableError::Kind::Unreadable, {path_},
                     "it is a zip archive, but not an .xlsx workbook",
                     "unpack it, or save it as .xlsx or CSV");
  }
  counts_from_1904_ = contents.counts_from_1904;
  SharedTexts(path_, links.part_of_type("sharedStrings"), texts_).read();
  Styles styles(path_, links.part_of_type("styles"));
  styles.read();
  styles_ = std::move(styles.shown);
}

}  // namespace ftm::runtime::tables
