#include "driver/monitor/compositions.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

namespace ftm::driver::monitor {
namespace {

using runtime::logs::label_key;
using runtime::logs::Rows;
using runtime::tables::quoted_cell;
using runtime::tables::TableError;

class CompositionReader {
 public:
  explicit CompositionReader(const runtime::logs::Source& source) : source_(source) {}

  void read(Rows& rows) {
    rows_ = &rows;
    rows.on_flaw = [this](std::string_view flaw) { refuse(std::string(flaw), "mend the row"); };
    Rows::Role train = rows.role("train").value();
    std::optional<Rows::Role> type = rows.role("type");
    std::optional<Rows::Role> unit = rows.role("unit");
    std::optional<Rows::Role> position = rows.role("position");
    const std::vector<std::size_t> columns = free_columns();
    while (rows.next()) {
      const std::size_t index = train_named(train.text(), !unit);
      if (type) set_type(trains_[index], type->text());
      if (unit) {
        const auto place =
            position ? position->number() : static_cast<double>(seats_[index].size());
        if (!place) refuse("this coach's position is not a number", "number them from the front");
        add_coach(index, unit->text(), *place);
        continue;
      }
      for (const std::size_t column : columns) {
        const std::string_view coach = rows.table().cell(column);
        if (!coach.empty()) add_coach(index, coach, static_cast<double>(column));
      }
    }
  }

  std::vector<Composition> finish() {
    for (std::size_t i = 0; i < trains_.size(); ++i) {
      for (auto& [position, coach] : seats_[i]) trains_[i].coaches.push_back(std::move(coach));
    }
    return std::move(trains_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause, std::string cure) const {
    throw TableError(TableError::Kind::Unreadable, rows_->table().place(), cause, std::move(cure));
  }

  std::vector<std::size_t> free_columns() const {
    std::vector<std::size_t> columns(rows_->table().header().size());
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i] = i;
    for (const std::string& name : wanted_by(source_).required) {
      std::erase(columns, rows_->table().column(name));
    }
    return columns;
  }

  void claim(std::string_view name) {
    const auto [first, is_new] = places_.try_emplace(label_key(name), rows_->table().place());
    if (is_new) return;
    refuse(
        fmt::format("{} is listed twice; the first is {}", quoted_cell(name), first->second.text()),
        "keep only today's compositions, as with `keep when`");
  }

  std::size_t train_named(std::string_view name, bool must_be_new) {
    if (name.empty()) refuse("this row names no train", "fill it in on every row");
    const auto [entry, is_new] = numbers_.try_emplace(label_key(name), trains_.size());
    if (is_new || must_be_new) claim(name);
    if (is_new) {
      trains_.push_back({.train = std::string(name), .place = rows_->table().place()});
      seats_.emplace_back();
    }
    return entry->second;
  }

  void set_type(Composition& train, std::string_view type) const {
    if (train.type.empty()) train.type = type;
    if (type.empty() || label_key(type) == label_key(train.type)) return;
    refuse(fmt::format("{} has two types", quoted_cell(train.train)), "give it one");
  }

  void add_coach(std::size_t train, std::string_view name, double position) {
    if (name.empty()) refuse("this row names no coach", "fill it in, or remove the row");
    claim(name);
    if (seats_[train].emplace(position, name).second) return;
    refuse(fmt::format("{} has two coaches at this position", quoted_cell(trains_[train].train)),
           "number them from the front");
  }

  const runtime::logs::Source& source_;
  const Rows* rows_ = nullptr;
  std::vector<Composition> trains_;
  /// For each train, its coaches by position.
  std::vector<std::map<double, std::string>> seats_;
  std::map<std::string, std::size_t> numbers_;
  /// Of trains and coaches alike, since a record may name either.
  std::map<std::string, runtime::tables::Place> places_;
};

}  // namespace

std::vector<Composition> read_compositions(const runtime::logs::Source& source) {
  CompositionReader reader(source);
  read_rows(source, [&reader](Rows& rows) { reader.read(rows); });
  std::vector<Composition> trains = reader.finish();
  if (!trains.empty()) return trains;
  throw TableError(TableError::Kind::Unreadable, {source.files.front()}, "it lists no train",
                   "give a row for each coach or train");
}

}  // namespace ftm::driver::monitor
