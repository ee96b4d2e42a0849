#include "frontend/elaborate/cells.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/source/codes/names.h"

namespace ftm::frontend {

CellId Cells::reserve(std::size_t count) {
  const CellId first = cells_.size();
  for (std::size_t i = 0; i < count; ++i) cells_.emplace_back();
  return first;
}

void Cells::define(CellId id, CellName name, std::function<Value()> compute) {
  cells_[id] = {.state = State::Fresh, .name = name, .compute = std::move(compute)};
}

const Value& Cells::read(CellId id) {
  const Cell& cell = cells_[id];
  if (cell.state == State::Started) {
    report_circle(cell.depth);
  } else if (cell.state == State::Fresh && path_.empty()) {
    settle(id);
  } else if (cell.state == State::Fresh) {
    missed_.push_back(id);
  }
  return cell.value;
}

void Cells::read_all() {
  // Computing may add cells.
  for (CellId id = 0; id < cells_.size(); ++id) read(id);
}

void Cells::settle(CellId wanted) {
  std::vector<CellId> agenda{wanted};
  while (!agenda.empty()) {
    Cell& cell = cells_[agenda.back()];
    if (cell.state == State::Ready) {
      agenda.pop_back();
      continue;
    }
    if (cell.state == State::Fresh) {
      cell.state = State::Started;
      cell.depth = path_.size();
      path_.push_back(agenda.back());
    }
    Value value = cell.compute();
    if (missed_.empty()) {
      cell.value = std::move(value);
      cell.state = State::Ready;
      cell.compute = nullptr;
      path_.pop_back();
    }
    agenda.insert(agenda.end(), missed_.rbegin(), missed_.rend());
    missed_.clear();
  }
}

void Cells::report_circle(std::size_t depth) {
  if (cells_[path_[depth]].in_reported_circle || cells_[path_.back()].in_reported_circle) return;
  std::vector<CellId> circle(path_.begin() + static_cast<std::ptrdiff_t>(depth), path_.end());
  // From the first in the text, so that the report does not depend on where the circle is entered.
  const auto place = [this](CellId id) { return cells_[id].name.span; };
  std::ranges::rotate(circle, std::ranges::min_element(circle, {}, place));
  std::vector<std::string> names;
  names.reserve(circle.size());
  for (const CellId id : circle) {
    names.push_back(fmt::format("{}{}", cells_[id].name.prefix, cells_[id].name.text));
    cells_[id].in_reported_circle = true;
  }
  reporter_.add(
      Diagnostic(codes::circular_definition, place(circle.front()),
                 fmt::format("`{}` depends on itself", names.front()))
          .also(circle.size() > 1 ? place(circle.back()) : ir::Span{}, "this leads back to it")
          .noted(circle_text({names.begin(), names.end()}))
          .cured("break the circle; for a failure that feeds back, use `trigger`"));
}

}  // namespace ftm::frontend
